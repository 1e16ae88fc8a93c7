package convert

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/netrial/netrial/lang"
)

// The terms by which tables and graphs name things, the most telling first.
var (
	nodeID    = strings.Fields("id node nodeid name nodename device hostname")
	nodeLabel = strings.Fields("name label")
	nodeKind  = strings.Fields("type kind role nodetype devicetype")
	isSwitch  = strings.Fields("isswitch switch")
	nearEnd   = strings.Fields("source sources from src talker sender sourcenode fromnode a nodea devicea node1 u")
	farEnd    = strings.Fields("target targets to dst dest destination destinations listener listeners receiver receivers targetnode destinationnode tonode b nodeb deviceb node2 v")
	linkName  = strings.Fields("name link linkname")
	linkKind  = strings.Fields("channel channeltype type linktype cabletype cable medium")

	queues         = setting{"queues", "int", strings.Fields("queues queuesperport"), "8"}
	switchSettings = []setting{
		{"processing", "time", strings.Fields("processing processingdelay processingtime"), "0"},
		{"cut_through", "size", strings.Fields("cutthrough fwdheader"), "0"},
	}
	linkRate   = setting{"rate", "rate", strings.Fields("rate datarate bitrate linkrate linkspeed speed bandwidth capacity"), ""}
	linkDelay  = setting{"delay", "time", strings.Fields("delay propagationdelay propagation linkdelay latency"), "0"}
	linkLength = setting{"length", "length", strings.Fields("length cablelength distance"), "0"}
	linkErrors = []setting{
		{"ber", "float", strings.Fields("ber biterrorrate"), "0"},
		{"loss", "float", strings.Fields("loss lossrate packetloss per"), "0"},
	}

	switchWords = regexp.MustCompile(`(?i)switch|bridge|^sw$`)
	hostWords   = regexp.MustCompile(`(?i)host|station|device|end.?(system|point)|^(es|plc|ecu|ied|server|talker|listener)$`)
)

// direction says what an edge and its mirror image make together.
type direction int

const (
	undirected direction = iota // two cables
	directed                    // the two halves of one cable
	unstated                    // one cable if every edge has its mirror image
)

type edge struct {
	*row
	direction direction
}

type node struct {
	at         lang.Span
	name, kind string
	row        *row
	links      int
	endpoint   bool // of a stream
}

// topology is the network that tables and graph files describe together.
type topology struct {
	*importer
	order  []*node
	byID   map[string]*node // by name too
	byLook map[string]*node // to catch one node under two spellings
	// lists holds the files that list nodes. Their own links join no others.
	lists    map[*lang.Source]bool
	hasLinks bool
}

func (m *importer) graph() []lang.Stmt {
	t := &topology{importer: m, byID: map[string]*node{}, byLook: map[string]*node{}, lists: map[*lang.Source]bool{}}
	t.declareNodes()
	cables := t.cables()
	t.hasLinks = len(cables) > 0
	var flows []lang.Stmt
	for _, stream := range m.streams {
		flows = append(flows, m.flow(stream, t)...)
	}
	if len(cables) == 0 && len(flows) > 0 {
		cables = t.star()
	}
	body := t.nodeStatements()
	for _, c := range cables {
		body = append(body, c.link)
	}
	return append(body, flows...)
}

func (t *topology) add(at lang.Span, id string) *node {
	n := &node{at: at, name: strings.ReplaceAll(id, "\u00a0", " "), row: &row{}}
	t.order, t.byID[id], t.byLook[look(id)] = append(t.order, n), n, n
	return n
}

// look is the same for names that differ in case, width, spacing or a closing full stop.
func look(name string) string {
	return strings.TrimSuffix(strings.ToLower(strings.Join(strings.Fields(width.Fold.String(name)), "")), ".")
}

func (t *topology) declareNodes() {
	labels := map[string]int{}
	for _, r := range t.nodes {
		t.lists[r.at.Source] = true
		id := r.take(nodeID)
		if id == nil || textOf(id.value) == "" {
			t.fail(r.at, "this node has no name", "give it an id or a name")
			continue
		}
		n := t.byID[textOf(id.value)]
		if n == nil {
			n = t.add(id.value.Where(), textOf(id.value))
		} else if n.at.Source == r.at.Source {
			t.fail(id.value.Where(), fmt.Sprintf("the node %q is already listed at %s", n.name, n.at.Place()), "rename or remove one of them")
		}
		n.row.attributes = append(n.row.attributes, r.attributes...)
		if label := r.find(nodeLabel); label != nil {
			labels[textOf(label.value)]++
		}
	}
	// Drawing programs number their nodes; the name that people know is the label.
	for _, n := range t.order {
		if label := n.row.find(nodeLabel); label != nil {
			if text := textOf(label.value); text == n.name || text != "" && labels[text] == 1 && t.byID[text] == nil {
				n.name, t.byID[text], label.taken = text, n, true
			}
		}
	}
}

// lookup finds a node. Edge lists declare theirs by naming them, and so do streams that come alone.
func (t *topology) lookup(at lang.Span, id string) *node {
	if n := t.byID[id]; n != nil {
		return n
	}
	switch alike := t.byLook[look(id)]; {
	case alike != nil && slices.Equal(strings.Fields(id), strings.Fields(alike.name)):
		return alike // one space looks like another, and like two
	case t.hasLinks || t.lists[at.Source] || id == "":
		t.unknownNode(at, id, func() []string { return slices.Collect(maps.Keys(t.byID)) })
	case alike != nil:
		t.note(at, fmt.Sprintf("%q is nearly the name %q; assumed two nodes", id, alike.name), "spell them alike if they are one")
	}
	return t.add(at, id)
}

func (m *importer) unknownNode(at lang.Span, id string, known func() []string) {
	if len(m.faults) >= maxFaults {
		return
	}
	cure := "add it to the topology, or correct the name"
	if near := lang.Nearest(id, known()); near != "" {
		cure = fmt.Sprintf("did you mean %q?", near)
	}
	m.fail(at, fmt.Sprintf("there is no node %q", id), cure)
}

func (t *topology) has(id string) bool { return t.byID[id] != nil }

func (t *topology) place(at lang.Span, id string, endpoint bool) lang.Expr {
	n := t.lookup(at, id)
	n.endpoint = n.endpoint || endpoint
	return mention(n.name)
}

// star joins the nodes of streams that came without a topology.
func (t *topology) star() []*cable {
	at := t.streams[0].at
	t.note(at, "there are streams but no links; assumed one switch that joins all nodes", "import the topology together with the streams")
	taken := names{}
	for id := range t.byID {
		taken[id] = true
	}
	var cables []*cable
	hub := taken.fresh("sw")
	for _, n := range t.order {
		cables = append(cables, &cable{link: &lang.Link{A: mention(n.name), Type: name(t.standIn(at, "")), B: name(hub)}})
	}
	t.add(at, hub).kind = "Switch"
	return cables
}

func (t *topology) kindOf(n *node) string {
	if n.kind != "" {
		return n.kind
	}
	if flag := n.row.take(isSwitch); flag != nil {
		if t.truth(flag) {
			return "Switch"
		}
		return "Host"
	}
	if kind := n.row.take(nodeKind); kind != nil {
		switch text := textOf(kind.value); {
		case slices.Contains(libraryNodes, text):
			return text
		case switchWords.MatchString(text):
			return "Switch"
		case hostWords.MatchString(text):
			return "Host"
		default:
			t.note(kind.value.Where(), fmt.Sprintf("left out the node type %q", text), "")
		}
	}
	const cure = "to choose, give each node a type of switch or host; for CSV, in a table with the columns name and type"
	if n.links > 1 && !n.endpoint {
		t.note(n.at, "a node of no stated type has several links; assumed a Switch", cure)
		return "Switch"
	}
	t.note(n.at, "a node of no stated type has at most one link, or sends or receives; assumed a Host", cure)
	return "Host"
}

// nodeStatements declares runs of like nodes together.
func (t *topology) nodeStatements() []lang.Stmt {
	const namesWidth = 60
	var body []lang.Stmt
	var run *lang.Nodes
	filled := 0
	for _, n := range t.order {
		if t.hasLinks && n.links == 0 {
			t.note(n.at, fmt.Sprintf("the node %q has no links", n.name), "check its name, and the links that should reach it")
		}
		kind := t.kindOf(n)
		var settings []lang.Stmt
		if kind != "Host" {
			settings = t.settings(n.row, switchSettings...)
		}
		settings = append(settings, t.settings(n.row, queues)...)
		t.listRest(n.row, strings.ToLower(kind))
		if filled += len(n.name) + 2; run == nil || filled > namesWidth || spell(run.Type, run.Body) != spell(name(kind), settings) {
			run, filled = &lang.Nodes{Type: name(kind), Body: settings}, len(n.name)
			body = append(body, run)
		}
		run.Names = append(run.Names, mention(n.name))
	}
	return body
}

// spell writes a type with its settings, to compare them.
func spell(kind lang.Expr, settings []lang.Stmt) string {
	return lang.PrintExpr(kind) + " " + lang.Print(&lang.File{Body: settings})
}
