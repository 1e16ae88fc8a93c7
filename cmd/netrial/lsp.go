package main

import (
	"context"
	"fmt"
	"os"

	"github.com/netrial/netrial/compiler/lsp"
)

type lspCommand struct {
	Stdio bool `help:"Changes nothing; some editors pass it to every server."`
}

// Run exits with status 1 if the editor leaves without a shutdown, as the protocol asks.
func (*lspCommand) Run(ctx context.Context) error {
	err := lsp.Serve(ctx, os.Stdin, os.Stdout)
	if err == nil || ctx.Err() != nil {
		return err
	}
	fmt.Fprintln(os.Stderr, "netrial:", err)
	return errFailed
}
