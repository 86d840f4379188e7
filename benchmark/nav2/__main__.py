import argparse
import json
import os
import signal
import sys
import tempfile
from pathlib import Path

from benchmark import nav2
from hybrid_nav_ros.errors import HybridNavError
from hybrid_nav_ros.settings.threads import use_one_thread
from hybrid_nav_ros.tools.loopback import loopback_environment


def main() -> int:
    use_one_thread()
    os.environ.update(loopback_environment())
    # So that either ends what was launched, and launch does not inherit an ignored SIGINT.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    try:
        from benchmark.nav2.stacks import STACKS
        from benchmark.nav2.table import table
        from benchmark.nav2.trial import Trial
        from benchmark.nav2.trips import all_trips
    except ImportError as error:
        raise HybridNavError(f'{error}: source a ROS 2 that has Nav2') from None
    trips = {trip.name: trip for trip in all_trips()}
    parser = argparse.ArgumentParser('python -m benchmark.nav2', description=nav2.__doc__)
    parser.add_argument('--stacks', nargs='+', choices=STACKS, default=STACKS)
    parser.add_argument('--trips', nargs='*', choices=trips, default=trips, metavar='TRIP',
                        help=', '.join(trips))
    parser.add_argument('--out', type=Path, metavar='FOLDER',
                        help='for logs and figures; the table covers all the figures there')
    parser.add_argument('--resume', action='store_true',
                        help='skip the trips whose figures are in FOLDER already')
    arguments = parser.parse_args()
    folder = (arguments.out or Path(tempfile.mkdtemp(prefix='nav2_benchmark_'))).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    print(f'logs and figures are in {folder}', flush=True)
    unmeasured = 0
    for name in arguments.trips:
        for stack in arguments.stacks:
            saved = folder / f'{stack}.{name}.json'
            if arguments.resume and saved.exists():
                continue
            try:
                figures = Trial(stack, trips[name], folder).run()
            except HybridNavError as error:
                print(f'{name} is not measured: {error}', flush=True)
                unmeasured += 1
                continue
            saved.write_text(json.dumps(figures))
            print(f'{name}, {stack}: {"arrived" if figures["arrived"] else "did not arrive"} after '
                  f'{figures["time"]:.1f} s. {figures["contact"]}', flush=True)
    print(*table([json.loads(path.read_text()) for path in folder.glob('*.*.json')]), sep='\n')
    return 1 if unmeasured else 0


try:
    sys.exit(main())
except HybridNavError as error:
    sys.exit(f'error: {error}')
except KeyboardInterrupt:
    sys.exit(130)
