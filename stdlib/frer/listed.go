package frer

import (
	"fmt"
	"slices"

	"github.com/netrial/netrial/runtime"
)

// listedPath is a path as a user wrote it. It serves each talker and receiver that it can join.
type listedPath struct {
	setting runtime.Setting
	number  int
	nodes   []runtime.NodeID
	serves  bool
	// Why it does not, for the pair of which it names most ends.
	flaw      string
	endsNamed int
}

// listedPaths is all that users have written. The sources of a flow share each of its paths.
type listedPaths struct {
	all   []*listedPath
	known map[string]*listedPath
}

func (ls *listedPaths) read(setting runtime.Setting, flow int) (listed []*listedPath) {
	if ls.known == nil {
		ls.known = map[string]*listedPath{}
	}
	for i, item := range setting.Items() {
		l := &listedPath{setting: item, number: i + 1, endsNamed: -1}
		for _, n := range item.Items() {
			l.nodes = append(l.nodes, n.AsNode())
		}
		key := fmt.Sprint(flow, i, l.nodes)
		if ls.known[key] == nil {
			ls.known[key], ls.all = l, append(ls.all, l)
		}
		listed = append(listed, ls.known[key])
	}
	return listed
}

// follow returns the listed paths that lead to each receiver of a source.
func (t topology) follow(listed []*listedPath, source *runtime.Source) [][]path {
	paths := make([][]path, len(source.Receivers))
	for r, receiver := range source.Receivers {
		for _, l := range listed {
			nodes := slices.Clone(l.nodes)
			if len(nodes) == 0 || nodes[0] != source.Node {
				nodes = slices.Insert(nodes, 0, source.Node)
			}
			if nodes[len(nodes)-1] != receiver {
				nodes = append(nodes, receiver)
			}
			p, flaw := t.through(nodes, paths[r])
			switch named := len(l.nodes) + 2 - len(nodes); {
			case flaw == "" && !holds(paths[r], p):
				l.serves, paths[r] = true, append(paths[r], p)
			case flaw == "":
				l.flaw, l.endsNamed = "it is listed twice", 3
			case named > l.endsNamed:
				l.flaw, l.endsNamed = flaw, named
			}
		}
	}
	return paths
}

// through returns the path through some nodes, or why there is none. Of parallel links it takes one that the other paths use least.
func (t topology) through(nodes []runtime.NodeID, others []path) (p path, flaw string) {
	uses := map[runtime.PortID]int{}
	for _, port := range slices.Concat(others...) {
		uses[port]++
	}
	for i, next := range nodes[1:] {
		here := &t.Nodes[nodes[i]]
		links := slices.DeleteFunc(slices.Clone(here.Ports), func(out runtime.PortID) bool { return t.to(out) != next })
		switch {
		case slices.Contains(nodes[:i+1], next):
			return nil, fmt.Sprintf("it comes to %s twice", t.Nodes[next].Name)
		case len(links) == 0:
			return nil, fmt.Sprintf("no link joins %s and %s", here.Name, t.Nodes[next].Name)
		case i > 0 && !here.Forwards:
			return nil, fmt.Sprintf("%s does not forward", here.Name)
		}
		p = append(p, slices.MinFunc(links, func(a, b runtime.PortID) int { return uses[a] - uses[b] }))
	}
	return p, ""
}

// refuseIdle refuses a path that serves nobody, since its user counts on redundancy that is not there.
func (ls *listedPaths) refuseIdle() {
	for _, l := range ls.all {
		if !l.serves {
			l.setting.Refuse(fmt.Sprintf("path %d of FRER cannot be used: %s", l.number, l.flaw), "list each switch of a path in order, as in `paths = [[a, b, d], [a, c, d]]`")
		}
	}
}
