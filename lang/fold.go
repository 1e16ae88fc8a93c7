package lang

import (
	"slices"

	"github.com/alecthomas/participle/v2/lexer"
)

// folder turns what the grammar matched in one statement's tokens into the syntax tree.
type folder struct {
	*parser
	tokens []token
}

func (f *folder) span(first, next lexer.Position) Span {
	return Span{f.source, int(f.tokens[first.Offset].start), int(f.tokens[next.Offset-1].end)}
}

func (f *folder) tokenSpan(index int) Span { return f.tokens[index].span(f.source) }

func (f *folder) name(t lexer.Token) *Name {
	if t.Value == "" {
		return nil
	}
	return &Name{f.tokenSpan(t.Pos.Offset), f.tokens[t.Pos.Offset].text}
}

func each[From, To any](items []From, convert func(From) To) []To {
	if len(items) == 0 {
		return nil
	}
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func (f *folder) block(b *block) []Stmt {
	if b == nil {
		return nil
	}
	return f.blockAt(b.Pos.Offset)
}

func (f *folder) blockAt(index int) []Stmt {
	opener, closer := f.tokens[index], f.tokens[index+1]
	return f.statements(closer.partner+1, opener.partner)
}

func (f *folder) statement(s *statement) Stmt {
	at := f.span(s.Pos, s.EndPos)
	doc := f.comments[int32(at.Start)]
	switch {
	case s.Plain != nil:
		return f.plain(at, s)
	case s.Node != nil:
		return f.node(at, doc, s.Node)
	case s.Link != nil:
		return f.link(at, f.operand(s.Link.Name), s.Link.Link)
	case s.Flow != nil:
		r := s.Flow
		return &Flow{at, f.operand(r.Name), f.operand(r.Type), f.expr(r.From), f.expr(r.To), f.block(r.Body)}
	case s.Use != nil && s.Use.Second == nil:
		return &Use{at, nil, f.operand(s.Use.First), f.expr(s.Use.On), f.block(s.Use.Body)}
	case s.Use != nil:
		return &Use{at, f.operand(s.Use.First), f.operand(s.Use.Second), f.expr(s.Use.On), f.block(s.Use.Body)}
	case s.Port != nil:
		return &Ports{at, each(s.Port.Names, f.operand), f.expr(s.Port.Alias)}
	case s.Param != nil:
		r := s.Param
		if r.Volatile && r.Kind != "param" {
			f.fail(at, "only a parameter can be volatile", "write "+statementForms[r.Kind])
		}
		return &Param{at, doc, r.Kind, r.Volatile, f.name(r.Typed.Name), f.typeOf(r.Typed.Type), f.expr(r.Default)}
	case s.Bind != nil:
		return &Bind{at, s.Bind.Kind, f.name(s.Bind.Name), f.expr(s.Bind.Value)}
	case s.Change != nil:
		return f.change(s.Change)
	case s.At != nil && s.At.Change != nil:
		return &At{at, f.expr(s.At.Time), f.expr(s.At.Every), []Stmt{f.change(s.At.Change)}}
	case s.At != nil:
		return &At{at, f.expr(s.At.Time), f.expr(s.At.Every), f.block(s.At.Body)}
	case s.For != nil:
		return &For{at, f.name(s.For.Name), f.expr(s.For.List), f.block(s.For.Body)}
	case s.If != nil:
		return f.branch(s.If)
	case s.Decl != nil:
		return f.declaration(at, doc, s.Decl)
	case s.Until != nil:
		return &Until{at, f.expr(s.Until.Value), f.expr(s.Until.Within)}
	case s.Expect != nil:
		return &Expect{at, f.expr(s.Expect.Condition), f.expr(s.Expect.Filter), f.name(s.Expect.Table)}
	case s.Report != nil:
		return &Report{at, f.expr(s.Report.Title), f.name(s.Report.Table), f.block(s.Report.Body)}
	case s.Column != nil:
		return &Column{at, f.text(s.Column.Head.Pos.Offset), f.expr(s.Column.Value), f.name(s.Column.Unit)}
	case s.Sort != nil:
		return &Sort{at, f.expr(s.Sort.Key), s.Sort.Descending}
	case s.Clause != nil:
		return &Clause{at, s.Clause.Kind, each(s.Clause.Args, f.expr)}
	case s.State != nil:
		return &State{at, f.name(s.State.Name), f.block(s.State.Body)}
	case s.On != nil:
		return &On{at, f.name(s.On.Event), f.operand(s.On.Port), f.expr(s.On.Guard), f.block(s.On.Body)}
	case s.Action != nil:
		return &Action{at, f.name(s.Action.Name), each(s.Action.Params, f.typedName), f.block(s.Action.Body)}
	case s.Send != nil:
		return &Send{at, f.name(s.Send.Message), f.block(s.Send.Body), f.expr(s.Send.Via)}
	case s.Forward != nil:
		return &Send{Span: at, Via: f.expr(s.Forward)}
	case s.Start != nil:
		return &StartTimer{at, f.name(s.Start.Timer), f.expr(s.Start.After)}
	}
	return &Import{at, f.text(s.Import.Pos.Offset)}
}

func (f *folder) plain(at Span, s *statement) Stmt {
	if s.Plain.Value != nil {
		return &Assign{at, f.expr(s.Plain.First), f.expr(s.Plain.Value)}
	}
	if slices.ContainsFunc(s.Plain.First.Rest, func(o *operation) bool { return precedence[o.Operator.Value] == levelSelect }) {
		return f.link(at, nil, s.Plain)
	}
	if call, ok := f.expr(s.Plain.First).(*Call); ok && s.Plain.Body == nil {
		return &Do{at, call}
	}
	f.fail(at, "this is not a statement", syntaxCure(f.tokens, 0))
	return nil
}

func (f *folder) link(at Span, name Expr, p *plain) Stmt {
	chain := f.expr(p.First)
	if p.Far != nil {
		chain = &Binary{at, "<-->", chain, f.expr(p.Far)}
	}
	if far, ok := chain.(*Binary); ok && far.Op == "<-->" && p.Value == nil {
		if near, ok := far.X.(*Binary); ok && near.Op == "<-->" {
			if is[*Record](near.Y) {
				f.fail(near.Y.Where(), "this channel has no type", "write Channel { ... }, or Eth100M { ... }")
				return nil
			}
			if levelOf(near.X) > levelSelect && levelOf(far.Y) > levelSelect {
				return &Link{at, name, near.X, near.Y, far.Y, f.block(p.Body)}
			}
		}
	}
	f.fail(at, "a link needs two ends and a channel between them", linkCure+", one link a statement")
	return nil
}

// node tells instances, which have a type after a colon, from the declaration of a type.
func (f *folder) node(at Span, doc string, r *nodeRule) Stmt {
	names := each(r.Names, f.operand)
	if r.Type != nil {
		return &Nodes{at, names, f.operand(r.Type), f.block(r.Body)}
	}
	if name, ok := names[0].(*Name); ok && len(names) == 1 && (r.Body != nil || r.Extends.Value != "") {
		return &Decl{Span: at, Doc: doc, Kind: "node", Name: name, Extends: f.name(r.Extends), Body: f.block(r.Body)}
	}
	f.fail(at, "this node has no type", "write node NAME: Host, or another type after the colon")
	return nil
}

func (f *folder) declaration(at Span, doc string, r *declaration) Stmt {
	d := &Decl{Span: at, Doc: doc, Kind: r.Kind, Name: f.name(r.Name), Body: f.block(r.Body)}
	for _, related := range r.Relations {
		var slot **Name
		switch {
		case related.Word == "extends":
			slot = &d.Extends
		case related.Word == "on" && d.Kind == "experiment":
			slot = &d.On
		case related.Word == "over" && d.Kind == "message":
			slot = &d.Over
		}
		if slot == nil || *slot != nil {
			f.fail(f.tokenSpan(related.Name.Pos.Offset-1), "unexpected "+related.Word, "write "+statementForms[d.Kind])
			continue
		}
		*slot = f.name(related.Name)
	}
	return d
}

func (f *folder) change(r *change) Stmt {
	at := f.span(r.Pos, r.EndPos)
	switch {
	case r.Fail != nil:
		return &Fail{at, f.expr(r.Fail), f.expr(r.For), r.Silently}
	case r.Restore != nil:
		return &Restore{at, f.expr(r.Restore)}
	}
	return &Set{at, f.operand(r.Target), f.expr(r.Value)}
}

func (f *folder) branch(r *ifRule) Stmt {
	s := &If{f.span(r.Pos, r.EndPos), f.expr(r.Condition), f.block(r.Then), f.block(r.Else)}
	if r.ElseIf != nil {
		s.Else = []Stmt{f.branch(r.ElseIf)}
	}
	return s
}

func (f *folder) typedName(r *typedName) *Param {
	name, typ := f.name(r.Name), f.typeOf(r.Type)
	return &Param{Span: name.through(typ.Span), Name: name, Type: typ}
}

func (f *folder) typeOf(r *typeRule) *Type {
	t := &Type{OneOf: each(r.OneOf, f.simpleType)}
	if len(t.OneOf) == 1 {
		t = t.OneOf[0]
	}
	t.Span, t.Optional = f.span(r.Pos, r.EndPos), r.Optional
	return t
}

func (f *folder) simpleType(r *simpleType) *Type {
	t := &Type{
		Span: f.span(r.Pos, r.EndPos), Length: f.expr(r.Length),
		Extends: f.name(r.Extends), Fields: each(r.Fields, f.typedName),
	}
	if r.Named {
		t.Name = f.tokens[r.Pos.Offset].text
	}
	if r.Choice.Value != "" {
		t.Choice = f.text(r.Choice.Pos.Offset)
	}
	if r.Item != nil {
		t.Item = f.typeOf(r.Item)
	}
	return t
}
