"""Small files of our own in each format, and random network files that use every field."""

import io
import random

import openpyxl

SNDLIB = """?SNDlib native format; type: network; version: 1.0
# network three towns

META (
  unit = MBITPERSEC
  origin = made up (for a test), # and not a comment
)
NODES (
  Ayr ( -4.6 55.5 )
  Bath (-2.4 51.4)
  Cork ( -8.5 51.9 )
)
LINKS (
  L1 ( Ayr Bath ) 40.00 0.00 0.00 0.00 ( 10.00 3.00 40.00 9.00 )
  L2 ( Bath Cork ) 0.00 0.00 0.00 7.00 ( 10.00 4.00 )  # nothing installed
  L3 ( Bath Cork ) 5.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( Ayr Cork ) 2 1.50 UNLIMITED
  D2 ( Ayr Bath ) 1 4.00 3
)
ADMISSIBLE_PATHS (
  D1 (
    P1 ( L1 L3 )
    P2 ( L2 L1 )
  )
)
"""

SNDLIB_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <networkStructure>
  <nodes coordinatesType="geographical">
   <node id="Ayr"><coordinates><x>-4.6</x><y>55.5</y></coordinates></node>
   <node id="Bath"><coordinates><x>-2.4</x><y>51.4</y></coordinates></node>
   <node id="Cork"><coordinates><x>-8.5</x><y>51.9</y></coordinates></node>
  </nodes>
  <links>
   <link id="L1"><source>Ayr</source><target>Bath</target>
    <preInstalledModule><capacity>40</capacity><cost>0</cost></preInstalledModule>
    <additionalModules>
     <addModule><capacity>10</capacity><cost>3</cost></addModule>
     <addModule><capacity>40</capacity><cost>9</cost></addModule>
    </additionalModules>
   </link>
   <link id="L2"><source>Bath</source><target>Cork</target><setupCost>7</setupCost>
    <additionalModules><addModule><capacity>10</capacity><cost>4</cost></addModule></additionalModules>
   </link>
   <link id="L3"><source>Bath</source><target>Cork</target>
    <preInstalledModule><capacity>5</capacity><cost>0</cost></preInstalledModule>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="D1"><source>Ayr</source><target>Cork</target>
   <routingUnit>2</routingUnit><demandValue>1.5</demandValue>
   <admissiblePaths>
    <admissiblePath id="P1"><linkId>L1</linkId><linkId>L3</linkId></admissiblePath>
    <admissiblePath id="P2"><linkId>L1</linkId><linkId>L2</linkId></admissiblePath>
   </admissiblePaths>
  </demand>
  <demand id="D2"><source>Ayr</source><target>Bath</target>
   <demandValue>4</demandValue><maxPathLength>3</maxPathLength>
  </demand>
 </demands>
</network>
"""

GML = """# in the manner of the Topology Zoo
graph [
  label "Two rivers"
  node [ id 0 label "Perth" Longitude -3.4 Latitude 56.4 Internal 1 Altitude NAN ]
  node [ id 1 label "Perth" Longitude 115.9 Latitude -32.0 Internal 0 ]
  node [ id 2 label "None" hyperedge 1 ]
  node [ id 3 label "S&#227;o Paulo &amp; [Rio]" Longitude 6.87E-4 Latitude -23.5 ]
  edge [ source 0 target 1 LinkSpeedRaw 2500000000.0 LinkLabel "2.5 Gbps" ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 2 ]
  edge [ source 2 target 2 ]
  edge [ source 2 target 3 ]
  edge [ source 0 target 3 LinkStatus "Under Construction" ]
]
"""

GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="a" for="node" attr.name="label" attr.type="string"/>
  <key id="x" for="node" attr.name="Longitude" attr.type="double"/>
  <key id="y" for="node" attr.name="Latitude" attr.type="double"/>
  <key id="h" for="node" attr.name="hyperedge" attr.type="int"/>
  <key id="v" for="node" attr.name="history" attr.type="vector_float"/>
  <key id="s" for="edge" attr.name="LinkSpeedRaw" attr.type="double"/>
  <key id="t" for="edge" attr.name="LinkStatus" attr.type="string"/>
  <graph edgedefault="undirected">
    <node id="0"><data key="a">Perth</data><data key="x">-3.4</data><data key="y">56.4</data></node>
    <node id="1"><data key="a">Perth</data><data key="x">115.9</data><data key="y">-32</data></node>
    <node id="2"><data key="a">None</data><data key="h">1</data><data key="v">1, 2</data></node>
    <node id="3">
      <data key="a">São Paulo &amp; [Rio]</data><data key="x">6.87E-4</data><data key="y">-23.5</data>
    </node>
    <edge source="0" target="1"><data key="s">2.5e9</data></edge>
    <edge source="0" target="1"/>
    <edge source="1" target="2"/>
    <edge source="2" target="2"/>
    <edge source="2" target="3"/>
    <edge source="0" target="3"><data key="t">Future</data></edge>
  </graph>
</graphml>
"""

AWKWARD_IDS = [
    *("NO", "007", "1.10", "1", "1e3", "null", "~", "true", "n/a", "-", "Total", "from", "capacity", "META"),
    *("=1+1", "+47", "@home", "'=A1", "'quoted'", '"', "#N/A", "# 1", '="007"', "_x0041_", "<b>&amp;", "<<"),
    *("a,b", "a;b", "a|b", "a: b", "a.b", "[x]", "{y}", "(z)", " padded ", "no\xa0break", "a,\xa0b"),
    *("Москва", "東京", "Zu\u0308rich", "🛰", "line\u2028end", "zero\u200bwidth", "sep=;", "back\\slash"),
]


def workbook(**sheets):
    """An xlsx file's bytes. A cell is a value, or a value with its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, given in enumerate(row, 1):
                value, number_format = given if isinstance(given, tuple) else (given, "General")
                sheet.cell(number, column, value).number_format = number_format
    book.save(content := io.BytesIO())
    return content.getvalue()


def random_file(seed):
    """The data of a valid network file, with awkward ids, in which any field may appear."""
    rng = random.Random(seed)
    ids = rng.sample(AWKWARD_IDS, rng.randint(2, 6))
    risks, spare_ids = rng.sample(AWKWARD_IDS, 2), iter(rng.sample(AWKWARD_IDS, 30))
    share = rng.choice([0, 0.15, 0.5])

    def some(**fields):
        return {key: value for key, value in fields.items() if rng.random() < share}

    def amount():
        return rng.choice([1, 2.5, 1.234, 1234, 1e-7, 1e20, 100 * rng.random() + 1e-3])

    def source(*, radio=True):
        hop = {"site_loss": [0.01, 0.02], "interference_immunity": 0.95}
        sources = [{}, {}, {"availability": rng.choice([0, 1, rng.random()])}]
        sources += [{"mtbf_hours": 5000, "mttr_hours": 7.5}, {"failure_rate": 1e-4, "repair_rate": 0.25}]
        return rng.choice(sources + radio * [{"radio": hop}, {"radio": {"hops": [hop, {"technical": 0.9}]}}])

    def node_fields():
        named = rng.sample(risks, rng.randint(0, 2))
        return source(radio=False) | some(
            capacity=amount(),
            weight=amount(),
            risks=named,
            station_cost=amount(),
            management_rate=amount(),
            max_links=rng.randint(0, 3),
        )

    def link_fields():
        return source() | some(
            capacity=rng.choice([amount(), 0, "unlimited"]),
            weight=amount(),
            length_km=amount(),
            latency_ms=amount(),
            cost=rng.choice([amount(), 0]),
            opex=rng.choice([amount(), 0]),
            reverse=source() | some(capacity=amount(), weight=amount()),
            independent_directions=rng.random() < 0.7,
            risks=rng.sample(risks, rng.randint(0, 2)),
            modules=[{"capacity": amount(), "cost": amount()} for _ in range(rng.randint(0, 2))],
        )

    def position():
        return [rng.uniform(-170, 170), rng.uniform(-80, 80)]

    def area():
        centre = dict(zip(("lon", "lat"), position(), strict=True))
        return centre | {"radius_km": 6000} if geographic and placed == 1 and rng.random() < share else {}

    def candidate():
        replaced = [{"replaces": each["id"]} for each in links if "id" in each]
        return link() | some(one_of=rng.choice([*ids, "-", '"'])) | rng.choice([{}, *replaced])

    def ends():
        return dict(zip(("from", "to"), rng.sample(ids, 2), strict=True))

    def link():
        fields = ends() | link_fields() | some(id=next(spare_ids))
        fields |= some(shape=[position() for _ in range(rng.randint(2, 4))]) if geographic else {}
        fields |= some(cost_per_km=amount()) if fields.keys() & {"shape", "length_km"} else {}
        odd = some(one_way=True, shared_capacity=True)
        return fields | odd | ({"reverse": {}} if odd else {})

    def pinned(over):
        path = {"links": [over["id"]]} if "id" in over else [over["from"], over["to"]]
        return {"from": over["from"], "to": over["to"], "paths": rng.choice([[], [path], [path]])}

    def demand():
        promises = {"sla": rng.random(), "criticality": amount()} | (
            {"max_latency_ms": amount()} if placed == 1 and geographic else {}
        )
        free = ends() | some(two_way=True)
        fields = rng.choice([free, pinned(rng.choice(links))]) if links else free
        return fields | {"rate": amount()} | some(priority=3, max_hops=2, id=next(spare_ids), **promises)

    placed, scale = rng.choice([0, 0.7, 1]), rng.choice([80, 80, 500])
    drawing = some(drawing=True)
    geographic = scale == 80 and not drawing
    nodes = [{"id": name} | node_fields() for name in ids]
    for node in nodes:
        node |= (
            {"lat": rng.uniform(-scale, scale), "lon": rng.uniform(-170, 170)}
            if rng.random() < placed
            else {}
        )
    for node in nodes[2:]:
        node |= some(junction=True, can_host=False)
    links = [link() for _ in range(rng.randint(0, 6))]
    placement = {"central": ids[0], "stations": ids[1:2], "assignment": dict.fromkeys(ids[2:4], ids[1])}
    return (
        {
            "name": rng.choice(["plain", "=SUM(A1)", "[draft] 1.10"]),
            "defaults": some(
                node=node_fields(),
                link=link_fields() | (some(cost_per_km=amount()) if placed == 1 and geographic else {}),
                route_factor=1.3,
                optical={"cable_mttr_hours": 12},
                weight_by_length=rng.random() < 0.5,
            ),
            "nodes": nodes,
            "links": links,
            "risks": [{"id": name, "probability": rng.random()} | area() for name in risks],
            "candidates": [candidate() for _ in range(rng.randint(0, 2))],
            "demands": [demand() for _ in range(rng.randint(0, 3))],
        }
        | drawing
        | some(
            management=rng.choice([{}, placement])
            | some(rate=amount(), station_rate=amount(), failover=True),
            routing=some(
                reservation="all", max_routes="all", disjoint="risk", max_hops=4, max_weight=amount()
            ),
            routes=[pinned(over) for over in links[:1]],
        )
    )
