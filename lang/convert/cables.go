package convert

import (
	"fmt"
	"slices"
	"strings"

	"github.com/netrial/netrial/lang"
)

type cable struct {
	edge
	a, b *node
	link *lang.Link
}

type ends struct{ from, to *node }

// cables makes one link of each edge, or of each pair of edges that are its two directions.
func (t *topology) cables() []*cable {
	var all []*cable
	balance := map[ends]int{}
	for _, e := range t.edges {
		if c := t.cable(e); c != nil {
			all = append(all, c)
			if c.direction == unstated {
				balance[ends{c.a, c.b}]++
			}
		}
	}
	mirrored := true
	for e, count := range balance {
		mirrored = mirrored && balance[ends{e.to, e.from}] == count
	}
	var cables []*cable
	waiting, joined := map[ends][]*cable{}, map[ends]bool{}
	for _, c := range all {
		there, back := ends{c.a, c.b}, ends{c.b, c.a}
		switch half := c.direction == directed || c.direction == unstated && mirrored; {
		case half && len(waiting[back]) > 0:
			waiting[back] = t.pair(c, waiting[back])
			continue
		case half:
			waiting[there] = append(waiting[there], c)
		case c.direction == unstated && (joined[there] || joined[back]):
			t.note(c.at, "two nodes are linked again; assumed a second cable", "remove the row if it is the same cable")
		}
		joined[there] = true
		c.a.links++
		c.b.links++
		cables = append(cables, c)
	}
	for _, c := range cables {
		if slices.Contains(waiting[ends{c.a, c.b}], c) {
			t.note(c.at, "an edge has no counterpart in the other direction; assumed a cable that carries both", "")
		}
	}
	return cables
}

// pair takes the other half of a cable from those that wait for theirs, and returns the rest.
func (t *topology) pair(c *cable, waiting []*cable) []*cable {
	if c.direction == unstated {
		t.note(c.at, "every link is listed in both directions; assumed one cable for each pair of rows", "")
	}
	channel := spell(c.link.Type, c.link.Body)
	i := slices.IndexFunc(waiting, func(other *cable) bool { return spell(other.link.Type, other.link.Body) == channel })
	if i < 0 {
		i = 0
		t.note(c.at, fmt.Sprintf("left out the settings from %q to %q, which differ from the other direction's", c.a.name, c.b.name), "a cable has one rate and delay")
	}
	if c.link.Name != nil && lang.PrintExpr(c.link.Name) != lang.PrintExpr(waiting[i].link.Name) {
		t.note(c.at, "left out the name of a cable's second direction", "")
	}
	return slices.Delete(waiting, i, i+1)
}

func (t *topology) cable(e edge) *cable {
	near, far := e.take(nearEnd), e.take(farEnd)
	if near == nil || far == nil {
		t.fail(e.at, "this link lacks one of its ends", "give both a source and a target")
		return nil
	}
	c := &cable{edge: e, a: t.lookup(near.value.Where(), textOf(near.value)), b: t.lookup(far.value.Where(), textOf(far.value))}
	if c.a == c.b {
		t.note(e.at, "left out a link from a node to itself", "")
		return nil
	}
	c.link = &lang.Link{A: mention(c.a.name), B: mention(c.b.name)}
	if label := e.find(linkName); label != nil && textOf(label.value) != "" && !t.has(textOf(label.value)) {
		c.link.Name, label.taken = mention(textOf(label.value)), true
	}
	kind, settings := t.channel(e.row)
	distance := t.settings(e.row, linkDelay, linkLength)
	if len(distance) == 2 {
		t.note(e.at, "a link has both a delay and a length; assumed that the length adds 5 ns a metre to the delay", "remove the length if the delay is that of the whole cable")
	}
	c.link.Type, c.link.Body = name(kind), slices.Concat(settings, distance, t.settings(e.row, linkErrors...))
	if duplex := e.find([]string{"duplex"}); duplex != nil {
		mode := strings.ToLower(textOf(duplex.value))
		if duplex.taken = mode == "full" || mode == "half"; mode == "half" {
			c.link.Body = append(c.link.Body, assign("duplex", &lang.String{Value: mode}))
		}
	}
	t.listRest(e.row, "link")
	return c
}

// channel picks a link's channel type by its rate, or else by the type that it names.
func (m *importer) channel(r *row) (string, []lang.Stmt) {
	if speed := r.find(linkRate.terms); speed != nil && speed.unit == "" {
		if text, ok := speed.scalar().(*lang.String); ok && channelNamed(text.Value) != "" {
			speed.taken = true
			return channelNamed(text.Value), nil
		}
	}
	kind, rate := r.find(linkKind), m.quantity(r, linkRate)
	if rate == nil && kind != nil {
		if n, ok := kind.scalar().(*lang.Number); ok && strings.HasSuffix(n.Unit, "bps") {
			rate, kind.taken = n, true
		}
	}
	switch {
	case rate != nil && channelAt(rate) == "":
		return "Channel", []lang.Stmt{assign("rate", rate)}
	case rate != nil:
		if kind != nil && channelNamed(textOf(kind.value)) == channelAt(rate) {
			kind.taken = true
		}
		return channelAt(rate), nil
	case kind == nil:
		return m.standIn(r.at, ""), nil
	}
	kind.taken = true
	if known := channelNamed(textOf(kind.value)); known != "" {
		return known, nil
	}
	return m.standIn(kind.value.Where(), textOf(kind.value)), nil
}
