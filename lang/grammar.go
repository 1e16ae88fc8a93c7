package lang

import "github.com/alecthomas/participle/v2/lexer"

// These types are the grammar; grammar.ebnf is their printed form. Each knows
// how to become a node of the syntax tree, in fold.go. Every statement starts
// with a token of its own, so the parser never backtracks, and operators are
// read as a flat run, since a production per level would slow large files.
// Statements of one shape share a match (see match.go), so these are read-only.

type file struct {
	Statements []*statement `parser:"(@@ ';')*"`
}

type block struct {
	Pos lexer.Position

	Statements []*statement `parser:"'{':Punct (@@ ';')* '}'"`
}

type statement struct {
	Pos, EndPos lexer.Position

	Plain   *plain       `parser:"  @@"`
	Node    *nodeRule    `parser:"| 'node' @@"`
	Link    *linkRule    `parser:"| 'link' @@"`
	Flow    *flowRule    `parser:"| 'flow' @@"`
	Use     *useRule     `parser:"| 'use' @@"`
	Port    *portRule    `parser:"| 'port' @@"`
	Param   *paramRule   `parser:"| @@"`
	Bind    *bindRule    `parser:"| @@"`
	Change  *change      `parser:"| @@"`
	At      *atRule      `parser:"| 'at' @@"`
	For     *forRule     `parser:"| 'for' @@"`
	If      *ifRule      `parser:"| @@"`
	Decl    *declaration `parser:"| @@"`
	Import  lexer.Token  `parser:"| 'import' @String"`
	Until   *untilRule   `parser:"| 'until' @@"`
	Expect  *expectRule  `parser:"| 'expect' @@"`
	Report  *reportRule  `parser:"| 'report' @@"`
	Column  *columnRule  `parser:"| 'column' @@"`
	Sort    *sortRule    `parser:"| 'sort' 'by' @@"`
	Clause  *clauseRule  `parser:"| @@"`
	State   *stateRule   `parser:"| 'state' @@"`
	On      *onRule      `parser:"| 'on' @@"`
	Action  *actionRule  `parser:"| 'action' @@"`
	Send    *sendRule    `parser:"| 'send' @@"`
	Forward *expression  `parser:"| 'forward' 'via' @@"`
	Start   *startRule   `parser:"| 'start' @@"`
}

// plain is an assignment, a link or a call.
type plain struct {
	First *expression `parser:"@@"`
	Value *expression `parser:"( '=' @@"`
	Body  *block      `parser:"| @@"`
	Far   *expression `parser:"  '<-->' @@ )?"`
}

type nodeRule struct {
	Names   []*operand  `parser:"@@ (',' @@)*"`
	Type    *operand    `parser:"( ':' @@"`
	Extends lexer.Token `parser:"| 'extends' @Name )?"`
	Body    *block      `parser:"@@?"`
}

type linkRule struct {
	Name *operand `parser:"@@ ':'"`
	Link *plain   `parser:"@@"`
}

type flowRule struct {
	Name *operand    `parser:"@@ ':'"`
	Type *operand    `parser:"@@"`
	From *expression `parser:"'from' @@"`
	To   *expression `parser:"'to' @@"`
	Body *block      `parser:"@@?"`
}

type useRule struct {
	First  *operand    `parser:"@@"`
	Second *operand    `parser:"(':' @@)?"`
	On     *expression `parser:"'on' @@"`
	Body   *block      `parser:"@@?"`
}

type portRule struct {
	Names []*operand  `parser:"@@ (',' @@)*"`
	Alias *expression `parser:"('=' @@)?"`
}

type paramRule struct {
	Volatile bool        `parser:"@'volatile'?"`
	Kind     string      `parser:"@('param' | 'var' | 'field')"`
	Typed    *typedName  `parser:"@@"`
	Default  *expression `parser:"('=' @@)?"`
}

type typedName struct {
	Name lexer.Token `parser:"@Name ':'"`
	Type *typeRule   `parser:"@@"`
}

type typeRule struct {
	Pos, EndPos lexer.Position

	OneOf    []*simpleType `parser:"@@ ('|' @@)*"`
	Optional bool          `parser:"@'?'?"`
}

type simpleType struct {
	Pos, EndPos lexer.Position

	Extends lexer.Token  `parser:"  'type' @Name"`
	Named   bool         `parser:"| @Name"`
	Length  *expression  `parser:"  ('[' @@ ']')?"`
	Choice  lexer.Token  `parser:"| @String"`
	Item    *typeRule    `parser:"| '[' @@ ']'"`
	Fields  []*typedName `parser:"| '{' (@@ (';' | ','))+ '}'"`
}

type bindRule struct {
	Kind  string      `parser:"@('let' | 'sweep' | 'window' | 'record')"`
	Name  lexer.Token `parser:"@Name '='"`
	Value *expression `parser:"@@"`
}

type change struct {
	Pos, EndPos lexer.Position

	Target   *operand    `parser:"  'set' @@"`
	Value    *expression `parser:"  '=' @@"`
	Fail     *expression `parser:"| 'fail' @@"`
	Silently bool        `parser:"  @'silently'?"`
	For      *expression `parser:"  ('for' @@)?"`
	Restore  *expression `parser:"| 'restore' @@"`
}

type atRule struct {
	Time   *expression `parser:"@@"`
	Every  *expression `parser:"('every' @@)?"`
	Change *change     `parser:"( @@"`
	Body   *block      `parser:"| @@ )"`
}

type forRule struct {
	Name lexer.Token `parser:"@Name 'in'"`
	List *expression `parser:"@@"`
	Body *block      `parser:"@@"`
}

type ifRule struct {
	Pos, EndPos lexer.Position

	Condition *expression `parser:"'if' @@"`
	Then      *block      `parser:"@@"`
	ElseIf    *ifRule     `parser:"('else' ( @@"`
	Else      *block      `parser:"        | @@ ))?"`
}

type declaration struct {
	Kind      string      `parser:"@('channel' | 'traffic' | 'protocol' | 'message' | 'network' | 'experiment')"`
	Name      lexer.Token `parser:"@Name"`
	Relations []*relation `parser:"@@*"`
	Body      *block      `parser:"@@?"`
}

type relation struct {
	Word string      `parser:"@('extends' | 'on' | 'over')"`
	Name lexer.Token `parser:"@Name"`
}

type untilRule struct {
	Value  *expression `parser:"@@"`
	Within *expression `parser:"'within' @@"`
}

type expectRule struct {
	Condition *expression `parser:"@@"`
	Table     lexer.Token `parser:"('for' @Name"`
	Filter    *expression `parser:" ('where' @@)? )?"`
}

type reportRule struct {
	Title *expression `parser:"@@"`
	Table lexer.Token `parser:"'from' @Name"`
	Body  *block      `parser:"@@?"`
}

type columnRule struct {
	Head  lexer.Token `parser:"@String '='"`
	Value *expression `parser:"@@"`
	Unit  lexer.Token `parser:"('as' @Name)?"`
}

type sortRule struct {
	Key        *expression `parser:"@@"`
	Descending bool        `parser:"@'desc'?"`
}

type clauseRule struct {
	Kind string        `parser:"@('where' | 'by' | 'pivot' | 'limit' | 'plot' | 'timer' | 'stop' | 'goto' | 'count')"`
	Args []*expression `parser:"@@ (',' @@)*"`
}

type stateRule struct {
	Name lexer.Token `parser:"@Name"`
	Body *block      `parser:"@@?"`
}

type onRule struct {
	Event lexer.Token `parser:"@Name"`
	Port  *operand    `parser:"((?! 'if') 'from'? @@)?"`
	Guard *expression `parser:"('if' @@)?"`
	Body  *block      `parser:"@@"`
}

type actionRule struct {
	Name   lexer.Token  `parser:"@Name"`
	Params []*typedName `parser:"'(' (@@ (',' @@)*)? ')'"`
	Body   *block       `parser:"@@"`
}

type sendRule struct {
	Message lexer.Token `parser:"@Name"`
	Body    *block      `parser:"@@?"`
	Via     *expression `parser:"'via' @@"`
}

type startRule struct {
	Timer lexer.Token `parser:"@Name"`
	After *expression `parser:"'after' @@"`
}

type expression struct {
	First *operand     `parser:"@@"`
	Rest  []*operation `parser:"((?= Operator) @@)*"`
	Then  *expression  `parser:"('?' @@"`
	Else  *expression  `parser:" ':' @@)?"`
}

type operation struct {
	Operator lexer.Token `parser:"@Operator"`
	Operand  *operand    `parser:"@@"`
}

type operand struct {
	Pos, EndPos lexer.Position

	Signs    []string      `parser:"@('-' | 'not' | '!')*"`
	Atom     bool          `parser:"( @(Name | Number | String)"`
	Inner    *expression   `parser:"| '(' @@ ')'"`
	Items    []*expression `parser:"| '[' (@@ (',' @@)*)? ']'"`
	Entries  []*entry      `parser:"| '{':Record (@@ (';' | ','))* '}' )"`
	Suffixes []*suffix     `parser:"((?= '.' | '[' | '(') @@)*"`
}

type entry struct {
	Key   lexer.Token `parser:"@(Name | String) '='"`
	Value *expression `parser:"@@"`
}

type suffix struct {
	Pos, EndPos lexer.Position

	Name  lexer.Token   `parser:"  '.' @Name"`
	Star  bool          `parser:"| '[' ( @'*'"`
	Index *expression   `parser:"      | @@ ) ']'"`
	Args  []*expression `parser:"| '(' (@@ (',' @@)*)? ')'"`
}
