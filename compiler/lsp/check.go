package lsp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/lang"
)

const (
	pause     = 100 * time.Millisecond // for the next key, before a check starts
	patience  = 10 * time.Second
	unchecked = "the editor checks no further; netrial check has higher limits"
)

var (
	reading = lang.Limits{FileSize: 4 << 20}
	limits  = compiler.Limits{FileSize: reading.FileSize, Nodes: 50_000, Steps: 2_000_000}
)

// check compiles the document. It returns early once the context ends.
func (d *document) check(ctx context.Context) []protocol.Diagnostic {
	if isLibraryCopy(d.source.Name) {
		return nil
	}
	select {
	case <-ctx.Done():
		return nil
	case <-time.After(pause):
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- d.compile(ctx) }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
	}
	if ctx.Err() != nil {
		return []protocol.Diagnostic{notice(protocol.Range{}, fmt.Sprint("compiling takes more than ", patience))}
	}
	var faults lang.Diagnostics
	if err != nil && !errors.As(err, &faults) {
		faults = lang.Diagnostics{{Message: err.Error()}}
	}
	var found []protocol.Diagnostic
	const most = 200
	for _, fault := range faults[:min(len(faults), most)] {
		found = append(found, d.diagnostic(fault))
	}
	return found
}

// compile returns the errors, or else the warnings.
func (d *document) compile(ctx context.Context) (err error) {
	defer survive(&err)
	file, err := lang.Parse(d.source, reading)
	if err != nil {
		return err
	}
	program, err := compiler.Compile(file, compiler.Options{Limits: limits, Cancel: ctx.Done()})
	if err != nil {
		return err
	}
	tables := standardTables()
	standard := len(tables)
	for _, experiment := range program.Experiments {
		if setup, err := experiment.Setup(compiler.RunID{Point: 1, Replication: 1}); err == nil {
			tables = append(tables, setup.Graph.Schemas()[standard:]...)
		}
	}
	d.tables.Store(&tables)
	return program.Warnings.Err()
}

// notice tells of a limit that only the editor has, and so of no fault in the file.
func notice(at protocol.Range, message string) protocol.Diagnostic {
	return protocol.Diagnostic{Range: at, Severity: new(protocol.DiagnosticSeverityInformation), Source: new("netrial"), Message: message + "\n" + unchecked}
}

func (d *document) diagnostic(fault *lang.Diagnostic) protocol.Diagnostic {
	found := protocol.Diagnostic{Severity: new(protocol.DiagnosticSeverityError), Source: new("netrial"), Message: fault.Message}
	if fault.Warning {
		found.Severity = new(protocol.DiagnosticSeverityWarning)
	}
	if d.holds(fault.Span) {
		found.Range = d.rangeOf(fault.Span)
	} else if fault.Span.Source != nil {
		found.Range, found.Message = d.rangeOf(d.mention(fault.Span.Source.Name)), fault.Span.Place()+": "+fault.Message
		if there, err := d.locate(fault.Span); err == nil {
			found.RelatedInformation = []protocol.DiagnosticRelatedInformation{{Location: there, Message: fault.Message}}
		}
	}
	lowered := func(flag string) bool { return strings.Contains(fault.Cure, flag) }
	if slices.ContainsFunc([]string{"--max-file-size", "--max-nodes", "--max-steps"}, lowered) {
		return notice(found.Range, found.Message)
	}
	if fault.Cure != "" {
		found.Message += "\n" + fault.Cure
	}
	return found
}

// mention returns the string that names another file; failing that the first import, or the document's start.
func (d *document) mention(path string) lang.Span {
	at, previous := lang.Span{Source: d.source}, ""
	for t := range tokens(d.source.Text) {
		if name, err := strconv.Unquote(t.text); err == nil && d.beside(name) == path {
			return t.span(d.source)
		}
		if previous == "import" && at.End == 0 {
			at = t.span(d.source)
		}
		previous = t.text
	}
	return at
}

func (d *document) publish(ctx context.Context, conn *jsonrpc2.Conn, found []protocol.Diagnostic) {
	// Only a closed connection fails, and that ends the server.
	_ = conn.Notify(ctx, protocol.ServerTextDocumentPublishDiagnostics, protocol.PublishDiagnosticsParams{
		URI: d.uri, Version: new(protocol.UInteger(d.version)), Diagnostics: append([]protocol.Diagnostic{}, found...),
	})
}
