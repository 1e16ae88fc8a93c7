package convert

import (
	"slices"

	"github.com/netrial/netrial/lang"
)

// readTable reads a CSV file as the given kind of table, or for "csv" as the kind that its header shows.
func (m *importer) readTable(source *lang.Source, kind string) {
	if grid := gridOf(source); kind == "csv" && isMatrix(grid) && !m.startsWithEnds(grid[0]) {
		m.readMatrix(source, grid)
		return
	}
	table, err := lang.ParseCSV(source)
	if m.parsed(err) {
		m.addRecords(table.(*lang.List), kind, unstated)
	}
}

// startsWithEnds keeps a short edge list of numbered nodes from passing for a matrix. Single letters name nodes.
func (m *importer) startsWithEnds(header []*lang.String) bool {
	return len(header) > 1 && len(header[1].Value) > 1 &&
		slices.Contains(nearEnd, m.headingOf(header[0].Value).term) && slices.Contains(farEnd, m.headingOf(header[1].Value).term)
}

// addRecords adds a list of nodes, edges or streams; any other kind is told from the first record.
func (m *importer) addRecords(list *lang.List, kind string, d direction) {
	for _, item := range list.Items {
		record, ok := item.(*lang.Record)
		if !ok {
			m.fail(item.Where(), "this is not a record", `write each node, link or stream as {"name": value, ...}`)
			return
		}
		if !slices.Contains([]string{"nodes", "edges", "streams"}, kind) {
			kind = m.kindOfRecord(record)
		}
		switch r := m.rowOf(record); kind {
		case "nodes":
			m.nodes = append(m.nodes, r)
		case "edges":
			m.edges = append(m.edges, edge{r, d})
		case "streams":
			m.streams = append(m.streams, r)
		default:
			at := record.Span
			if len(record.Keys) > 0 {
				at = record.Keys[0].Span
			}
			m.fail(at, "these names fit no table of links, streams or nodes",
				"links need from and to; streams also size and period; nodes need name and type; for an adjacency matrix, use --from matrix")
			return
		}
	}
}

func (m *importer) kindOfRecord(record *lang.Record) string {
	has := func(terms ...[]string) bool {
		return slices.ContainsFunc(record.Keys, func(key *lang.Name) bool {
			return slices.Contains(slices.Concat(terms...), m.headingOf(key.Text).term)
		})
	}
	switch hasEnds := has(nearEnd) && has(farEnd); {
	case hasEnds && has(period.terms, frameSize.terms, payloadSize.terms):
		return "streams"
	case hasEnds:
		return "edges"
	case has(nodeID) && has(nodeKind, isSwitch):
		return "nodes"
	}
	return ""
}

// readJSON reads a node-link graph, streams by name, a list of records or a matrix.
func (m *importer) readJSON(source *lang.Source) {
	value, err := lang.ParseJSON(source, m.limits)
	if !m.parsed(err) {
		return
	}
	switch value := value.(type) {
	case *lang.Record:
		if slices.ContainsFunc(value.Keys, func(key *lang.Name) bool { return jsonSections[key.Text] != "" }) {
			m.addNodeLink(value)
		} else {
			m.addNamedStreams(value)
		}
	case *lang.List:
		if grid := gridOfLists(value); grid != nil {
			m.readMatrix(source, grid)
		} else {
			m.addRecords(value, "", unstated)
		}
	default:
		m.fail(value.Where(), "this JSON holds no network", `write {"nodes": [...], "links": [...]}`)
	}
}

var jsonSections = map[string]string{"nodes": "nodes", "links": "edges", "edges": "edges", "streams": "streams", "flows": "streams"}

func (m *importer) addNodeLink(graph *lang.Record) {
	r, d := m.rowOf(graph), unstated
	if flag := r.take([]string{"directed"}); flag != nil {
		if d = undirected; m.truth(flag) {
			d = directed
		}
	}
	r.take([]string{"multigraph"}) // parallel links are always allowed
	for i := range r.attributes {
		a := &r.attributes[i]
		switch value := a.value.(type) {
		case *lang.List:
			if kind := jsonSections[a.written]; kind != "" {
				m.addRecords(value, kind, d)
				a.taken = true
			}
		case *lang.Record:
			if jsonSections[a.written] == "streams" {
				m.addNamedStreams(value)
				a.taken = true
			} else if a.written == "graph" {
				m.listRest(m.rowOf(value), "graph")
				a.taken = true
			}
		}
	}
	m.listRest(r, "graph")
}

func (m *importer) addNamedStreams(streams *lang.Record) {
	for i, key := range streams.Keys {
		record, ok := streams.Values[i].(*lang.Record)
		if !ok {
			m.fail(key.Span, "this JSON is neither a node-link graph nor a set of streams",
				`write {"nodes": [...], "links": [...]}, or {"name": {"sources": [...], "destinations": [...], ...}}`)
			return
		}
		m.streams = append(m.streams, m.rowOf(record).with("name", key.Span, key.Text))
	}
}
