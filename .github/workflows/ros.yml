# Builds the package and runs the tests on real ROS 2 releases. Those have launch, tf2, nav2_msgs
# and irobot_create_msgs, which the wheels that `.ci/run` uses lack.
name: ROS 2

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.distro }}, ${{ matrix.rmw }}
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container: ros:${{ matrix.distro }}
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy]
        rmw: [rmw_fastrtps_cpp, rmw_cyclonedds_cpp]
    env:
      DEBIAN_FRONTEND: noninteractive
      RMW_IMPLEMENTATION: ${{ matrix.rmw }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/hybrid_nav_ros

      - name: Install the dependencies
        run: |
          apt-get update
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install --from-paths src --ignore-src --rosdistro "$ROS_DISTRO" -y
          apt-get install -y --no-install-recommends python3-psutil \
            "ros-$ROS_DISTRO-nav2-simple-commander" "ros-$ROS_DISTRO-${RMW_IMPLEMENTATION//_/-}"

      - name: Build
        run: |
          # shellcheck source=/dev/null
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          colcon build

      # A test that lacks its package skips, so a missing package must fail here.
      - name: Test
        env:
          PYTEST_DISABLE_PLUGIN_AUTOLOAD: 1
        run: |
          source install/setup.bash
          python3 -c 'import irobot_create_msgs, launch_ros, nav2_msgs, ros2launch, tf2_ros'
          cd src/hybrid_nav_ros
          python3 -m pytest -ra
