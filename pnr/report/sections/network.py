"""The report of a network study."""

from collections.abc import Iterator

from pnr.folders import Folder, inside
from pnr.readers.network import network_files, read_network
from pnr.report.blocks import Block, Caution, Parts, Section
from pnr.report.sections import network_design, reliability
from pnr.report.words import amount, counted, listed
from pnr.settings.network import NetworkStudy


def _overview(study: NetworkStudy, parts: Parts) -> Section:
    published: Folder = parts["varying"]
    network = read_network(published.root)
    blocks: list[Block] = []
    if study.design:
        blocks += network_design.headline(parts)
    if study.reliability:
        blocks += reliability.headline(study.reliability, parts["reliability"])
    tables = {"link": network.links, "line": network.lines, "candidate lot": network.lots}
    counts = [counted(len(table), noun) for noun, table in tables.items() if len(table)]
    sizes = listed([*counts, f"{amount(network.travelling().trips.sum())} trips"])
    blocks.append(f"The network has {sizes}. Its tables are in the folder network, for pnr design and pnr reliability.")
    if not (study.design or study.reliability):
        blocks.append("Add design or reliability to the study to get a recommendation.")
    if study.scenarios and "design_by_day" not in parts and published == parts["network"]:
        blocks.append(Caution("The scenarios are not used. They need design, or reliability.variability: scenarios."))
    if study.caution:
        blocks.append(Caution(study.caution))
    return Section("Recommendation", blocks, inside("network", network_files(network)))


def sections(study: NetworkStudy, parts: Parts) -> Iterator[Section]:
    yield _overview(study, parts)
    if study.design:
        yield from network_design.sections(study, parts)
    if study.reliability:
        nodes = parts["network"].table("nodes")
        yield from reliability.design_sections(study.reliability, parts["reliability"], nodes)
