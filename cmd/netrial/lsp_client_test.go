package main

import (
	"context"
	"encoding/json"
	"io"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"
)

// editor is a client of a `netrial lsp` process, with one document in a folder of its own.
type editor struct {
	t         *testing.T
	ctx       context.Context
	process   *exec.Cmd
	conn      *jsonrpc2.Conn
	published chan protocol.PublishDiagnosticsParams
	folder    string
	uri       string
	version   protocol.Integer
	cursor    protocol.Position
}

func startEditor(t *testing.T) *editor {
	t.Parallel()
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	e := &editor{t: t, ctx: ctx, folder: filepath.Join(t.TempDir(), "my plänt"), published: make(chan protocol.PublishDiagnosticsParams, 1000)}
	e.uri, e.process = e.uriOf("main.net"), exec.CommandContext(ctx, "netrial", "lsp")
	home := t.TempDir()
	e.process.Env, e.process.Stderr = append(os.Environ(), "XDG_CACHE_HOME="+home, "HOME="+home, "LocalAppData="+home), os.Stderr
	in, err := e.process.StdinPipe()
	e.must(err)
	out, err := e.process.StdoutPipe()
	e.must(err)
	e.must(e.process.Start())
	t.Cleanup(func() {
		cancel()
		_ = e.process.Wait() // it is killed
	})
	e.conn = jsonrpc2.NewConn(ctx, jsonrpc2.NewBufferedStream(struct {
		io.Reader
		io.WriteCloser
	}{out, in}, jsonrpc2.VSCodeObjectCodec{}), e)
	var server struct{ Capabilities map[string]json.RawMessage }
	e.must(e.conn.Call(ctx, "initialize", protocol.InitializeParams{}, &server))
	for _, name := range strings.Fields("textDocumentSync hoverProvider completionProvider definitionProvider documentFormattingProvider") {
		if server.Capabilities[name] == nil {
			t.Fatalf("the server has no %s", name)
		}
	}
	e.notify("initialized", protocol.InitializedParams{})
	return e
}

func (e *editor) Handle(_ context.Context, _ *jsonrpc2.Conn, request *jsonrpc2.Request) {
	var params protocol.PublishDiagnosticsParams
	if request.Method == "textDocument/publishDiagnostics" && json.Unmarshal(*request.Params, &params) == nil {
		e.published <- params
	}
}

func (e *editor) must(err error) {
	if e.t.Helper(); err != nil {
		e.t.Fatal(err)
	}
}

func (e *editor) notify(method string, params any) { e.must(e.conn.Notify(e.ctx, method, params)) }

func (e *editor) uriOf(name string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(e.folder, name)), "/")}).String()
}

func (e *editor) save(name, text string) {
	path := filepath.Join(e.folder, name)
	e.must(os.MkdirAll(filepath.Dir(path), 0o755))
	e.must(os.WriteFile(path, []byte(text), 0o644))
	e.notify("textDocument/didSave", protocol.DidSaveTextDocumentParams{TextDocument: protocol.TextDocumentIdentifier{URI: e.uriOf(name)}})
}

// enter replaces the document's text, and puts the cursor at the mark ‸.
func (e *editor) enter(text string) {
	before, after, _ := strings.Cut(text, "‸")
	line := before[strings.LastIndex(before, "\n")+1:]
	e.cursor = protocol.Position{Line: uint32(strings.Count(before, "\n")), Character: uint32(len(utf16.Encode([]rune(line))))}
	if e.version++; e.version == 1 {
		e.notify("textDocument/didOpen", protocol.DidOpenTextDocumentParams{TextDocument: protocol.TextDocumentItem{URI: e.uri, Version: 1, Text: before + after}})
		return
	}
	e.notify("textDocument/didChange", protocol.DidChangeTextDocumentParams{
		TextDocument:   protocol.VersionedTextDocumentIdentifier{TextDocumentIdentifier: protocol.TextDocumentIdentifier{URI: e.uri}, Version: e.version},
		ContentChanges: []any{protocol.TextDocumentContentChangeEventWhole{Text: before + after}},
	})
}

// diagnostics waits for those of the present version.
func (e *editor) diagnostics() []protocol.Diagnostic {
	for {
		select {
		case params := <-e.published:
			if params.URI == e.uri && *params.Version == protocol.UInteger(e.version) {
				return params.Diagnostics
			}
		case <-e.conn.DisconnectNotify():
			e.t.Fatal("the server is gone")
		}
	}
}

// ask enters a text and sends a request about its cursor.
func ask[Answer any](e *editor, method, text string) (answer Answer) {
	e.t.Helper()
	e.enter(text)
	params := protocol.TextDocumentPositionParams{TextDocument: protocol.TextDocumentIdentifier{URI: e.uri}, Position: e.cursor}
	if err := e.conn.Call(e.ctx, "textDocument/"+method, params, &answer); err != nil {
		e.t.Fatalf("%s: %v, in\n%.2000s", method, err, text)
	}
	return answer
}
