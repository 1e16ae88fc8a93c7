package runtime

// Part is the Go behind protocols that .net declares with parameters alone.
// Its functions run in the compiler, once for each graph that uses one of its protocols.
type Part struct {
	// Protocols names the types that it implements, and thereby those that extend them.
	Protocols []string
	// Install, if set, adds machines to the graph, or edits its ports and sources. Routes are not yet laid.
	Install func(g *Graph, uses []Use)
	// Check, if set, sees the finished graph. For a protocol with handlers, it also sees each use again as a timed set leaves it.
	Check func(g *Graph, uses []Use)
	// Set, if there is one, returns what a timed event changes when it sets a parameter, or nil if that cannot change.
	// The use holds the new value.
	Set func(g *Graph, use Use, param string) []Change
}

// Use is one protocol on one node, port or source of a flow. Of Port and Source, what does not apply is None.
type Use struct {
	Protocol string // which of the part's
	Node     NodeID // also the node of a port or source
	Port     PortID
	Source   SourceID
	// Setting holds the protocol's parameters.
	Setting
	// Target holds the parameters of what it is used on.
	Target Setting
	// Later runs a function once all parts are installed, and before the compiler lays routes.
	Later func(func())
	// Flow returns the parameters of any source's flow.
	Flow func(SourceID) Setting
	// Run adds a machine that bears the name of the use, has its latency, and fails when it does.
	Run func(node NodeID, level Level, create func(*Agent) Protocol)
}

// Setting is a checked value from a .net file. Each method suits one declared type.
type Setting interface {
	// Get returns a parameter of a use, node or flow, or a field of a record.
	Get(name string) Setting
	Items() []Setting
	IsNone() bool
	IsList() bool
	Bool() bool
	Int() int64
	Float() float64
	Text() string
	Time() Time
	// Times is for a volatile time.
	Times() Sampler[Time]
	Size() Size
	Rate() Rate
	MAC() MAC
	AsNode() NodeID
	AsPort() PortID
	// Sources is for a flow.
	Sources() []SourceID
	// Refuse ends the compilation with an error at the place where the value was written. It does not return.
	Refuse(message, cure string)
}
