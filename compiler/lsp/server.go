// Package lsp is a language server for .net files.
package lsp

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/sourcegraph/jsonrpc2"
	protocol "github.com/tliron/glsp/protocol_3_16"

	"github.com/netrial/netrial/compiler"
)

// Serve speaks the Language Server Protocol until the client leaves or the context ends.
// As the protocol asks, it is an error if the client did not shut the server down first.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	inner, stop := context.WithCancel(ctx)
	defer stop()
	s := &server{documents: map[protocol.DocumentUri]*document{}}
	conn := jsonrpc2.NewConn(inner, jsonrpc2.NewBufferedStream(pipes{in, out}, jsonrpc2.VSCodeObjectCodec{}), s)
	select {
	case <-conn.DisconnectNotify():
	case <-ctx.Done():
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if ctx.Err() == nil && !s.shutDown {
		return errors.New("the editor left without a shutdown request")
	}
	return ctx.Err()
}

// pipes leaves closing to whoever opened them.
type pipes struct {
	io.Reader
	io.Writer
}

func (pipes) Close() error { return nil }

// server takes messages in order, and leaves all work that may be slow to other goroutines.
type server struct {
	mutex     sync.Mutex
	documents map[protocol.DocumentUri]*document
	shutDown  bool
}

// questions are the requests about one document. Each is answered from the text as it was when the request came.
var questions = map[protocol.Method]func(*document, protocol.Position) (any, error){
	protocol.MethodTextDocumentHover:      (*document).hover,
	protocol.MethodTextDocumentCompletion: (*document).complete,
	protocol.MethodTextDocumentDefinition: (*document).definition,
	protocol.MethodTextDocumentFormatting: (*document).format,
}

// Handle implements [jsonrpc2.Handler].
func (s *server) Handle(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if request.Notif {
		if err := s.notice(ctx, conn, request); err != nil {
			_ = conn.Notify(ctx, protocol.ServerWindowLogMessage, protocol.LogMessageParams{Type: protocol.MessageTypeError, Message: err.Error()})
		}
		return
	}
	answer := s.prepare(request)
	go jsonrpc2.HandlerWithError(func(context.Context, *jsonrpc2.Conn, *jsonrpc2.Request) (result any, err error) {
		defer survive(&err)
		return answer()
	}).SuppressErrClosed().Handle(ctx, conn, request)
}

// prepare does the part of a request that depends on the order of messages, and returns the rest.
func (s *server) prepare(request *jsonrpc2.Request) func() (any, error) {
	refuse := func(code int64, message string) func() (any, error) {
		return func() (any, error) { return nil, &jsonrpc2.Error{Code: code, Message: message} }
	}
	question := questions[request.Method]
	switch {
	case s.shutDown:
		return refuse(jsonrpc2.CodeInvalidRequest, "the server has been shut down")
	case request.Method == protocol.MethodInitialize:
		return introduce
	case request.Method == protocol.MethodShutdown:
		s.shutDown = true
		return func() (any, error) { return nil, nil }
	case question == nil:
		return refuse(jsonrpc2.CodeMethodNotFound, "netrial does not answer "+request.Method)
	}
	var params protocol.TextDocumentPositionParams
	if err := decode(request, &params); err != nil {
		return refuse(jsonrpc2.CodeInvalidParams, err.Error())
	}
	d := s.documents[params.TextDocument.URI]
	if d == nil {
		return refuse(jsonrpc2.CodeInvalidParams, params.TextDocument.URI+" is not open")
	}
	return func() (any, error) { return question(d, params.Position) }
}

func introduce() (any, error) {
	return protocol.InitializeResult{
		ServerInfo: &protocol.InitializeResultServerInfo{Name: "netrial", Version: new(compiler.Version)},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync:   protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull), Save: true},
			CompletionProvider: &protocol.CompletionOptions{TriggerCharacters: []string{"."}},
			HoverProvider:      true, DefinitionProvider: true, DocumentFormattingProvider: true,
		},
	}, nil
}

func (s *server) notice(ctx context.Context, conn *jsonrpc2.Conn, request *jsonrpc2.Request) error {
	switch request.Method {
	case protocol.MethodExit:
		return conn.Close()
	case protocol.MethodTextDocumentDidOpen:
		var params protocol.DidOpenTextDocumentParams
		if err := decode(request, &params); err != nil {
			return err
		}
		s.update(ctx, conn, params.TextDocument.URI, params.TextDocument.Version, params.TextDocument.Text)
	case protocol.MethodTextDocumentDidChange:
		var params protocol.DidChangeTextDocumentParams
		if err := decode(request, &params); err != nil {
			return err
		}
		for _, change := range params.ContentChanges {
			whole, ok := change.(protocol.TextDocumentContentChangeEventWhole)
			if !ok {
				return errors.New("the editor sent a part of a document, but netrial asked for the whole")
			}
			s.update(ctx, conn, params.TextDocument.URI, params.TextDocument.Version, whole.Text)
		}
	case protocol.MethodTextDocumentDidSave, protocol.MethodWorkspaceDidChangeWatchedFiles:
		// Any open document may import the file that has changed.
		for uri, d := range s.documents {
			s.update(ctx, conn, uri, d.version, d.typed.Text)
		}
	case protocol.MethodTextDocumentDidClose:
		var params protocol.DidCloseTextDocumentParams
		if err := decode(request, &params); err != nil {
			return err
		}
		if d := s.documents[params.TextDocument.URI]; d != nil {
			d.retire()
			delete(s.documents, d.uri)
			d.publish(ctx, conn, nil)
		}
	}
	return nil
}

// update replaces a document's text, calls off the check of the old one and starts another.
func (s *server) update(ctx context.Context, conn *jsonrpc2.Conn, uri protocol.DocumentUri, version protocol.Integer, text string) {
	d := newDocument(uri, version, text)
	if old := s.documents[uri]; old != nil {
		old.retire()
		d.tables.Store(old.tables.Load())
	}
	s.documents[uri] = d
	current, retire := context.WithCancel(ctx)
	d.retire = retire
	go func() {
		found := d.check(current)
		s.mutex.Lock()
		defer s.mutex.Unlock()
		if current.Err() == nil {
			d.publish(ctx, conn, found)
		}
	}()
}

func decode[Params any](request *jsonrpc2.Request, params *Params) error {
	if request.Params == nil {
		return errors.New(request.Method + " has no parameters")
	}
	return json.Unmarshal(*request.Params, params)
}

// survive turns a bug into an error, since the text that set it off is likely to be gone with the next key.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error in netrial: %v", cause)
	}
}
