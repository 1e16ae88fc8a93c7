package convert

import (
	"fmt"
	"strings"

	"github.com/netrial/netrial/lang"
)

var (
	streamName = strings.Fields("name stream flow streamname flowname streamid flowid id")
	streamPath = strings.Fields("path route")

	frameSize      = setting{"size", "size", strings.Fields("size framesize framelength packetsize bytes"), ""}
	payloadSize    = setting{"payload", "size", strings.Fields("payload payloadsize"), ""}
	period         = setting{"every", "time", strings.Fields("every period cycletime cycle interval sendinterval"), ""}
	redundancy     = setting{"paths", "int", strings.Fields("redundancy"), "1"}
	streamSettings = []setting{
		{"priority", "int", strings.Fields("priority prio pcp"), "0"},
		{"vlan", "int", strings.Fields("vlan vlanid vid"), ""},
		{"deadline", "time", strings.Fields("maxlatency deadline"), ""},
		{"start", "time", strings.Fields("start starttime offset phase"), "0"},
		{"stop", "time", strings.Fields("stop stoptime"), ""},
		{"count", "int", strings.Fields("count"), ""},
		{"burst", "int", strings.Fields("burst framesperperiod framespercycle"), "1"},
	}
)

// places are the nodes that a stream may name.
type places interface {
	has(id string) bool
	// place writes the node, or records a fault. An endpoint sends or receives.
	place(at lang.Span, id string, endpoint bool) lang.Expr
}

// flow turns a stream into a periodic flow, with FRER if it asks for several paths.
func (m *importer) flow(r *row, nodes places) []lang.Stmt {
	from, to := r.take(nearEnd), r.take(farEnd)
	size := frameSize
	if r.find(size.terms) == nil {
		size = payloadSize
	}
	var lacking []string
	for i, given := range []*attribute{from, to, r.find(size.terms), r.find(period.terms)} {
		if given == nil {
			lacking = append(lacking, []string{"source", "destination", "size", "period"}[i])
		}
	}
	if lacking != nil {
		m.fail(r.at, "this stream lacks its "+strings.Join(lacking, " and "), "give each stream a source, destination, size and period, under these names")
		return nil
	}
	sources, receivers := m.selection(from.value, nodes, true), m.selection(to.value, nodes, true)
	flow := &lang.Flow{
		Name: m.flowName(r, nodes), Type: name("Periodic"), From: oneOrList(sources), To: oneOrList(receivers),
		Body: append(m.settings(r, size, period), m.settings(r, streamSettings...)...),
	}
	if flag := r.take([]string{"multicast"}); flag == nil && len(receivers) > 1 || flag != nil && m.truth(flag) {
		flow.Body = append(flow.Body, assign("multicast", name("true")))
	}
	paths := m.settings(r, redundancy)
	if len(sources) == 1 && len(receivers) == 1 && paths == nil {
		if path := r.take(streamPath); path != nil {
			flow.Body = append(flow.Body, assign("path", &lang.List{Items: m.selection(hops(path.value), nodes, false)}))
		}
	}
	m.listRest(r, "stream")
	if paths != nil {
		return []lang.Stmt{flow, &lang.Use{Type: name("FRER"), On: flow.Name, Body: paths}}
	}
	return []lang.Stmt{flow}
}

func (m *importer) flowName(r *row, nodes places) lang.Expr {
	m.flowCount++
	text := fmt.Sprint("stream", m.flowCount)
	given := r.take(streamName)
	if given != nil && textOf(given.value) != "" {
		text = textOf(given.value)
	}
	for nodes.has(text) {
		text += "_stream"
		m.note(r.at, "a stream has the name of a node; added _stream to it", "")
	}
	if m.flowNames[text] {
		m.note(r.at, "two streams have the same name; assumed that they share one row of the results", "rename one to see them apart")
	}
	m.flowNames[text] = true
	return mention(text)
}

// selection reads one node or several: a list, or a text such as "a, b" or "[a b]".
func (m *importer) selection(value lang.Expr, nodes places, endpoints bool) []lang.Expr {
	var selected []lang.Expr
	if list, ok := value.(*lang.List); ok {
		for _, item := range list.Items {
			selected = append(selected, nodes.place(item.Where(), textOf(item), endpoints))
		}
	} else {
		for _, id := range splitNames(textOf(value), nodes) {
			selected = append(selected, nodes.place(value.Where(), id, endpoints))
		}
	}
	if len(selected) == 0 {
		m.fail(value.Where(), "this names no node", "name at least one")
	}
	return selected
}

func splitNames(text string, nodes places) []string {
	if nodes.has(text) {
		return []string{text}
	}
	if strings.HasPrefix(text, "[") {
		text = strings.TrimSuffix(text[1:], "]")
	}
	var ids []string
	for part := range strings.FieldsFuncSeq(strings.ReplaceAll(text, "->", ","), func(r rune) bool { return strings.ContainsRune(",;|\n", r) }) {
		part = strings.Trim(part, ` '"`)
		if words := strings.Fields(part); len(words) == 0 || !nodes.has(part) && nodes.has(words[0]) {
			ids = append(ids, words...)
		} else {
			ids = append(ids, part)
		}
	}
	return ids
}

// hops turns a route given as edges, [[a, b, key], [b, c, key]], into its nodes.
func hops(route lang.Expr) lang.Expr {
	edges, ok := route.(*lang.List)
	if !ok {
		return route
	}
	nodes := &lang.List{Span: edges.Span}
	for i, item := range edges.Items {
		edge, ok := item.(*lang.List)
		if !ok || len(edge.Items) < 2 {
			return route
		}
		if i == 0 {
			nodes.Items = append(nodes.Items, edge.Items[0])
		}
		nodes.Items = append(nodes.Items, edge.Items[1])
	}
	return nodes
}

func oneOrList(items []lang.Expr) lang.Expr {
	if len(items) == 1 {
		return items[0]
	}
	return &lang.List{Items: items}
}
