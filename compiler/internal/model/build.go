package model

import (
	"fmt"

	"github.com/netrial/netrial/compiler/internal/eval"
	"github.com/netrial/netrial/lang"
)

// Walk carries out let, for and if in a block of an object's body, and hands every other statement to do.
func (o *Object) Walk(body []lang.Stmt, scope *eval.Scope, do func(lang.Stmt, *eval.Scope)) {
	w := o.world
	for _, statement := range body {
		// In a loop, one failure of a statement says all that there is to say.
		ok := !w.failed[statement] && w.Guard(statement.Where(), func() {
			defer scope.BlameCells()
			w.Spend(1, statement.Where())
			switch s := statement.(type) {
			case *lang.For:
				v, e := o.Eval(s.List, scope)
				list := e.WantList(v, s.List.Where())
				w.Spend(list.Len(), s.List.Where())
				for i, n := 0, list.Len(); i < n && !w.halted; i++ {
					o.Walk(s.Body, scope.With(s.Name.Text, list.At(i)), do)
				}
			case *lang.If:
				condition, _ := o.Eval(s.Condition, scope)
				if eval.Want(eval.BoolKind, condition, s.Condition.Where()); condition == eval.Bool(true) {
					o.Walk(s.Then, scope, do)
				} else {
					o.Walk(s.Else, scope, do)
				}
			case *lang.Bind:
				e := w.Evaluator(scope, func() string { return o.Stream("let " + s.Name.Text) })
				scope = scope.With(s.Name.Text, e.Eval(s.Value))
			default:
				do(s, scope)
			}
		})
		if !ok {
			w.failed[statement] = true
			if let, isLet := statement.(*lang.Bind); isLet {
				scope = scope.With(let.Name.Text, eval.Poison{})
			}
		}
	}
}

// builder carries out the statements of one object.
type builder struct {
	*World
	owner *Object // which gains the nodes, links and flows
	rank  int     // of its sets
}

// run carries out the bodies of an object's type and of its bases.
func (b builder) run(o *Object) {
	for _, t := range o.Type.Lineage() {
		var scope *eval.Scope
		for i, statement := range t.Body {
			switch s := statement.(type) {
			case *lang.Param, *lang.Assign, *lang.Until, *lang.Report:
			case *lang.Bind:
				// A let at the top of a body is a member, which parameters may use. It is read here to take what exists at this point.
				if s.Kind == "let" {
					b.Guard(s.Span, func() { o.Get(s.Name.Text) })
				}
			default:
				if scope == nil {
					scope = o.Scope(t)
				}
				b.owner.Walk(t.Body[i:i+1], scope, b.do)
			}
		}
	}
}

func (b builder) do(statement lang.Stmt, scope *eval.Scope) {
	switch s := statement.(type) {
	case *lang.Nodes:
		b.nodes(s, scope)
	case *lang.Ports:
		b.ports(s, scope)
	case *lang.Link:
		b.link(s, scope)
	case *lang.Flow:
		b.flow(s, scope)
	case *lang.Use:
		b.use(s, scope)
	case *lang.Set:
		b.Spend(objectSteps, s.Span)
		b.sets = append(b.sets, pendingSet{Later[*lang.Set]{s, scope, b.owner}, b.rank})
	case *lang.At:
		b.Spend(objectSteps, s.Span)
		b.Timed = append(b.Timed, Later[*lang.At]{s, scope, b.owner})
	case *lang.Expect:
		b.Spend(objectSteps, s.Span)
		b.Expects = append(b.Expects, Later[*lang.Expect]{s, scope, b.owner})
	}
}

// later puts a step off until all nodes and links exist.
func (b builder) later(step func()) {
	site := b.site
	b.deferred = append(b.deferred, func() { b.Guard(site, step) })
}

// name returns a name that is being declared, whether written or computed.
func (b builder) name(x lang.Expr, scope *eval.Scope) string {
	switch x := x.(type) {
	case *lang.Name:
		return x.Text
	case *lang.String, *lang.Paren:
		v, _ := b.owner.Eval(x, scope)
		if name := eval.NameOf(v, x.Where()); name != "" {
			return name
		}
		eval.Fail(x.Where(), "give it at least one character", "the name is empty")
	}
	cure := "write a plain name, or compute one in parentheses"
	if _, indexed := x.(*lang.Index); indexed {
		cure = `leave the index out, as all that share a name form a list; or compute a name, as in ("f" + string(i))`
	}
	eval.Fail(x.Where(), cure, "this cannot be declared as a name")
	return ""
}

func (b builder) full(name string) string {
	if b.owner.Name == "" {
		return name
	}
	return b.owner.Name + "." + name
}

func (b builder) declare(name string, v eval.Value, at lang.Span) {
	o := b.owner
	if first, taken := o.members[name]; taken {
		declaredTwice(name, at, first.at)
	}
	if p := o.Type.named[name]; p != nil {
		declaredTwice(name, at, p.Name.Span)
	}
	if o.members == nil {
		o.members = map[string]member{}
	}
	o.members[name] = member{v, at}
}

// declareEach declares a single thing, or a vector of them if the name has an index.
func (b builder) declareEach(x lang.Expr, scope *eval.Scope, create func(name string) eval.Value) {
	written := x
	index, isVector := x.(*lang.Index)
	if isVector {
		written = index.X
	}
	name := b.name(written, scope)
	b.declare(name, eval.Poison{}, written.Where())
	name, local := b.full(name), name
	if !isVector {
		b.owner.members[local] = member{create(name), written.Where()}
		return
	}
	v, e := b.owner.Eval(index.At, scope)
	at := index.At.Where()
	var count int
	var keys []eval.Value
	if list, ok := v.(*eval.List); ok {
		b.limitNodes(list.Len(), at)
		keys = e.Items(list, at)
		count = len(keys)
	} else if count = int(eval.WantInt(v, at)); count < 0 {
		eval.Fail(at, "give a number from 0 up", "a vector cannot hold %d", count)
	}
	b.limitNodes(count, at)
	vector := eval.NewVector(name, keys, at)
	for i := range count {
		key := fmt.Sprint(i)
		if keys != nil {
			key = eval.NameOf(keys[i], at)
		}
		vector.Items = append(vector.Items, create(name+"["+key+"]"))
	}
	b.owner.members[local] = member{vector, written.Where()}
}

func (w *World) limitNodes(more int, at lang.Span) {
	if limit := w.Program.Limits.Nodes; more > limit-len(w.Nodes)-len(w.Compounds) {
		w.halt(at, "check the sizes of vectors, or raise --max-nodes", "the network has more than %d nodes, which is the limit", limit)
	}
}

// typeOf returns the type of an instance, and checks the names in its braces.
func (b builder) typeOf(x lang.Expr, kind string, braces []lang.Stmt, scope *eval.Scope) *Type {
	defer scope.BlameCells()
	var t *Type
	if name, ok := x.(*lang.Name); ok {
		switch v := scope.Lookup(name.Text, name.Span).(type) {
		case *Type, eval.String:
			t = b.World.typeOf(v, kind, name.Span)
		default:
			t = b.Program.WantType(name.Text, kind, name.Span)
		}
	} else {
		v, _ := b.owner.Eval(x, scope)
		t = b.World.typeOf(v, kind, x.Where())
	}
	sound := true
	for i, statement := range braces {
		if s, ok := statement.(*lang.Assign); ok {
			sound = b.Guard(s.Span, func() {
				name := settingName(s)
				t.WantParam(name)
				for _, earlier := range braces[:i] {
					if first, ok := earlier.(*lang.Assign); ok && settingName(first).Text == name.Text {
						eval.Fail(name.Span, "remove one of them", "%s is set twice", name.Text)
					}
				}
			}) && sound
		}
	}
	if !sound {
		panic(eval.Poison{})
	}
	return t
}

func (b builder) object(t *Type, name string, braces []lang.Stmt, scope *eval.Scope) Object {
	return Object{Type: t, Name: name, At: b.site, world: b.World, braces: braces, outer: scope}
}

// group returns the list of all that share a name.
func (b builder) group(x lang.Expr, of string, scope *eval.Scope) *eval.List {
	name := b.name(x, scope)
	switch known := b.owner.members[name].value.(type) {
	case eval.Poison:
		panic(known)
	case *eval.List:
		if known.Of == of {
			return known
		}
	}
	list := &eval.List{Name: b.full(name), Of: of}
	b.declare(name, list, x.Where())
	return list
}

// filling runs a step that adds to a group. If that fails, later uses of the group's name fail quietly.
func (b builder) filling(group *eval.List, step func()) {
	if b.Guard(b.site, step) {
		return
	}
	if group != nil {
		name := group.Name[len(b.full("")):]
		b.owner.members[name] = member{eval.Poison{}, b.owner.members[name].at}
	}
	panic(eval.Poison{})
}
