import argparse

from hybrid_nav_ros.settings.threads import use_one_thread

use_one_thread()

from benchmark import against, measures  # noqa: E402  (numpy must come after the thread limit)

parser = argparse.ArgumentParser('make bench ARGS=', description=measures.__doc__)
parser.add_argument('names', nargs='*', metavar='MEASURE', help=', '.join(measures.MEASURES))
parser.add_argument('--against', metavar='COMMIT', help='time an earlier commit beside this tree')
arguments = parser.parse_args()
if arguments.against:
    print(*against.against(arguments.against), sep='\n', flush=True)
for name in arguments.names or (() if arguments.against else measures.USUAL_MEASURES):
    if name not in measures.MEASURES:
        parser.error(f'no measure named {name!r}')
    for line in measures.MEASURES[name]():
        print(line, flush=True)
