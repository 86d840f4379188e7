"""The manual's links lead somewhere."""
import re

from trips import ROOT


def test_every_link_finds_its_file_and_heading():
    for page in (ROOT / 'README.md', *ROOT.glob('docs/*.md')):
        for name, anchor in re.findall(r'(?:]\(|src=")([\w./-]*)#?([\w-]*)[)"]',
                                       page.read_text('utf-8')):
            target = page.parent / name if name else page
            assert target.exists(), f'{page.name} links to {name}'
            if anchor:
                headings = re.findall(r'^#+ (.*)', target.read_text('utf-8'), re.MULTILINE)
                assert anchor in [re.sub(r'[^\w -]', '', heading).lower().replace(' ', '-')
                                  for heading in headings], f'{page.name} links to {name}#{anchor}'
