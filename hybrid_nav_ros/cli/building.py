"""`hybrid-nav building`: draw a stored building, or write it as a map for Nav2."""
import argparse
from pathlib import Path

from hybrid_nav_ros.cli.options import warn
from hybrid_nav_ros.errors import ConfigError
from hybrid_nav_ros.navigator import Building
from hybrid_nav_ros.settings import values
from hybrid_nav_ros.tools.building.drawing import draw_building
from hybrid_nav_ros.tools.building.export import export_map


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest='action', required=True)
    show = actions.add_parser('show', help='draw the walls, the places, the dock and the cliffs')
    show.add_argument('-o', '--out', type=Path, default=Path('building.png'), metavar='IMAGE',
                      help='a .png, .pdf or .svg file (default: %(default)s)')
    export = actions.add_parser('export', help="write a map that Nav2's map server loads")
    export.add_argument('-o', '--out', type=Path, default=Path('map.yaml'), metavar='YAML',
                        help='the .pgm goes beside it (default: %(default)s)')
    export.add_argument('--force', action='store_true', help='replace a map of that name')
    for action in (show, export):
        action.add_argument('--resolution', type=float, default=0.05, metavar='METRES',
                            help='the size of a cell (default: %(default)g)')
        action.add_argument('building', nargs='?', metavar='BUILDING',
                            help='a name or a folder; by default the only one that is stored')


def run(arguments: argparse.Namespace) -> int:
    folder = _folder_of(arguments.building)
    building = Building.load(folder)
    for warning in building.warnings:
        warn(warning)
    if arguments.action == 'show':
        draw_building(building.snapshot(), arguments.resolution, folder.name, arguments.out)
        print(f'picture: {arguments.out}')
    else:
        export_map(building.snapshot(), arguments.resolution, arguments.out, arguments.force)
        print(f'map: {arguments.out}')
    return 0


def _folder_of(given: str | None) -> Path:
    home = values.buildings_home()
    stored = sorted(path.name for path in home.glob('*') if path.is_dir())
    listing = f'{home} holds {", ".join(stored) or "none"}'
    if not given:
        if len(stored) != 1:
            raise ConfigError(f'say which building: {listing}')
        return home / stored[0]
    folder = Path(values.building_folder('the building', given))
    if not folder.is_dir():
        raise ConfigError(f'there is no building at {folder}; {listing}')
    return folder
