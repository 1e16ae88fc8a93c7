package lang

// File is a parsed .net file.
type File struct {
	Body []Stmt
}

// Expr is an expression: one of the pointer types from Number to Star.
type Expr interface {
	Where() Span
	expr()
}

// Stmt is a statement: one of the pointer types from Import to Do.
// The parser takes any statement anywhere; the compiler says where each belongs.
type Stmt interface {
	Where() Span
	stmt()
}

type (
	// Number is 12.5us: Digits "12.5" and Unit "us". Digits has no sign and no underscores, and may be hex.
	Number struct {
		Span
		Digits, Unit string
	}
	// String is "text", with its escapes resolved.
	String struct {
		Span
		Value string
	}
	// Name is an identifier; true, false and none are names too.
	Name struct {
		Span
		Text string
	}
	// Paren is (X). It stays in the tree because it marks a computed name.
	Paren struct {
		Span
		X Expr
	}
	// Unary is -X or not X.
	Unary struct {
		Span
		Op string
		X  Expr
	}
	// Binary is X Op Y. The operators && and || are stored as "and" and "or".
	Binary struct {
		Span
		Op   string
		X, Y Expr
	}
	// Conditional is If ? Then : Else.
	Conditional struct {
		Span
		If, Then, Else Expr
	}
	// Call is Func(Args).
	Call struct {
		Span
		Func *Name
		Args []Expr
	}
	// Index is X[At].
	Index struct {
		Span
		X, At Expr
	}
	// Dot is X.Name.
	Dot struct {
		Span
		X    Expr
		Name *Name
	}
	// List is [Items].
	List struct {
		Span
		Items []Expr
	}
	// Record is { Keys[0] = Values[0]; ... }.
	Record struct {
		Span
		Keys   []*Name
		Values []Expr
		// Loose marks a row of a CSV file, whose keys match in any case.
		Loose bool
	}
	// Star is the * of sw[*].
	Star struct{ Span }
)

// Type is the type of a parameter, variable or field. Besides Optional and Length, one field is set.
type Type struct {
	Span
	Name     string  // int, time, port, u16, ...
	Length   Expr    // the n of bytes[n]
	Extends  *Name   // type Channel
	Choice   *String // "full"
	Item     *Type   // [T]
	Fields   []*Param
	OneOf    []*Type // A | B
	Optional bool    // T?
}

type (
	// Import is import "Path".
	Import struct {
		Span
		Path *String
	}
	// Decl declares a type. Kind is channel, node, traffic, protocol, message, network or experiment.
	Decl struct {
		Span
		Doc, Kind         string
		Name              *Name
		Extends, On, Over *Name
		Body              []Stmt
	}
	// Param declares a typed name. Kind is param, var or field; it is empty for
	// the fields of a record type and the parameters of an action.
	Param struct {
		Span
		Doc, Kind string
		Volatile  bool
		Name      *Name
		Type      *Type
		Default   Expr
	}
	// Bind gives a name a value. Kind is let, sweep, window or record.
	Bind struct {
		Span
		Kind  string
		Name  *Name
		Value Expr
	}
	// Assign is Target = Value.
	Assign struct {
		Span
		Target, Value Expr
	}
	// Nodes is node Names: Type { Body }. A name is a Name, String or Paren, inside an Index for a vector.
	Nodes struct {
		Span
		Names []Expr
		Type  Expr
		Body  []Stmt
	}
	// Ports is port Names, or port Name = Alias.
	Ports struct {
		Span
		Names []Expr
		Alias Expr
	}
	// Link is [link Name:] A <--> Type { Body } <--> B.
	Link struct {
		Span
		Name, A, Type, B Expr
		Body             []Stmt
	}
	// Flow is flow Name: Type from From to To { Body }.
	Flow struct {
		Span
		Name, Type, From, To Expr
		Body                 []Stmt
	}
	// Use is use [Name:] Type on On { Body }.
	Use struct {
		Span
		Name, Type, On Expr
		Body           []Stmt
	}
	// Set is set Target = Value.
	Set struct {
		Span
		Target, Value Expr
	}
	// At is at Time [every Every] Body.
	At struct {
		Span
		Time, Every Expr
		Body        []Stmt
	}
	// Fail is fail Target [silently] [for For].
	Fail struct {
		Span
		Target, For Expr
		Silently    bool
	}
	// Restore is restore Target.
	Restore struct {
		Span
		Target Expr
	}
	// For is for Name in List { Body }.
	For struct {
		Span
		Name *Name
		List Expr
		Body []Stmt
	}
	// If is if Condition { Then } else { Else }. After "else if", Else holds one If.
	If struct {
		Span
		Condition  Expr
		Then, Else []Stmt
	}
	// Until is until Value within Within.
	Until struct {
		Span
		Value, Within Expr
	}
	// Expect is expect Condition [for Table [where Filter]].
	Expect struct {
		Span
		Condition, Filter Expr
		Table             *Name
	}
	// Report is report Title from Table { Body }.
	Report struct {
		Span
		Title Expr
		Table *Name
		Body  []Stmt
	}
	// Column is column Head = Value [as Unit].
	Column struct {
		Span
		Head  *String
		Value Expr
		Unit  *Name
	}
	// Sort is sort by Key [desc].
	Sort struct {
		Span
		Key        Expr
		Descending bool
	}
	// Clause is a keyword and a list. Kind is where, by, pivot, limit or plot in
	// a report, and timer, stop, goto or count in a protocol.
	Clause struct {
		Span
		Kind string
		Args []Expr
	}
	// State is state Name { Body }.
	State struct {
		Span
		Name *Name
		Body []Stmt
	}
	// On is on Event [[from] Port] [if Guard] { Body }.
	On struct {
		Span
		Event       *Name
		Port, Guard Expr
		Body        []Stmt
	}
	// Action is action Name(Params) { Body }.
	Action struct {
		Span
		Name   *Name
		Params []*Param
		Body   []Stmt
	}
	// Send is send Message { Body } via Via, or forward via Via where Message is nil.
	Send struct {
		Span
		Message *Name
		Body    []Stmt
		Via     Expr
	}
	// StartTimer is start Timer after After.
	StartTimer struct {
		Span
		Timer *Name
		After Expr
	}
	// Do is a call that stands as a statement.
	Do struct {
		Span
		Call *Call
	}
)

func (*Number) expr()      {}
func (*String) expr()      {}
func (*Name) expr()        {}
func (*Paren) expr()       {}
func (*Unary) expr()       {}
func (*Binary) expr()      {}
func (*Conditional) expr() {}
func (*Call) expr()        {}
func (*Index) expr()       {}
func (*Dot) expr()         {}
func (*List) expr()        {}
func (*Record) expr()      {}
func (*Star) expr()        {}

func (*Import) stmt()     {}
func (*Decl) stmt()       {}
func (*Param) stmt()      {}
func (*Bind) stmt()       {}
func (*Assign) stmt()     {}
func (*Nodes) stmt()      {}
func (*Ports) stmt()      {}
func (*Link) stmt()       {}
func (*Flow) stmt()       {}
func (*Use) stmt()        {}
func (*Set) stmt()        {}
func (*At) stmt()         {}
func (*Fail) stmt()       {}
func (*Restore) stmt()    {}
func (*For) stmt()        {}
func (*If) stmt()         {}
func (*Until) stmt()      {}
func (*Expect) stmt()     {}
func (*Report) stmt()     {}
func (*Column) stmt()     {}
func (*Sort) stmt()       {}
func (*Clause) stmt()     {}
func (*State) stmt()      {}
func (*On) stmt()         {}
func (*Action) stmt()     {}
func (*Send) stmt()       {}
func (*StartTimer) stmt() {}
func (*Do) stmt()         {}
