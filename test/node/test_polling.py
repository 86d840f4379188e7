import pytest

pytest.importorskip('rclpy', reason='needs ROS 2, or the ros extra')

from hybrid_nav_ros.node.polling import time_waited

NOW = 1.7e9


@pytest.mark.parametrize('received, sent, waited', [
    (0.2, 0.21, 0.2), (0.2, 86400, 0.2), (60, 60, 0.25),  # Fast DDS; the last after a clock step
    (NOW, 0.21, 0.21), (-0.001, 0.21, 0.21),  # Cyclone gives 0, or the time of taking
    (NOW, 86400, 0), (NOW, -5, 0)])
def test_a_message_is_dated_by_its_arrival_or_else_by_a_possible_sending(received, sent, waited):
    info = {'received_timestamp': round(1e9 * (NOW - received)),
            'source_timestamp': round(1e9 * (NOW - sent))}
    assert time_waited(info, NOW, 0.25) == pytest.approx(waited, abs=1e-5)
