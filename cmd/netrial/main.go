// Command netrial simulates the Ethernet networks that .net files describe.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/alecthomas/kong"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/lang"
	"github.com/netrial/netrial/runtime"
)

// commands is the command line.
type commands struct {
	Run runCommand `cmd:"" help:"Run a file's experiments, and print their reports and verdicts."`

	Report reportCommand `cmd:"" help:"Print reports and verdicts from stored results."`
	Submit submitCommand `cmd:"" help:"Run a file's experiments as a Slurm job array."`

	Check checkCommand `cmd:"" help:"Look for faults in a file without running it."`
	Graph graphCommand `cmd:"" help:"Print the topology or the event graph."`
	Fmt   fmtCommand   `cmd:"" help:"Give files their canonical spacing."`

	Doc     docCommand     `cmd:"" help:"Show a library type's parameters or source."`
	Example exampleCommand `cmd:"" help:"Print a bundled example, or list them."`
	Gen     genCommand     `cmd:"" help:"Print a runnable file for a family of topologies."`
	Import  importCommand  `cmd:"" help:"Turn CSV, GraphML, node-link JSON or NED into .net text."`

	Explain explainCommand `cmd:"" help:"Show a flow's worst frame hop by hop, and where a lost one ended."`

	Lsp lspCommand `cmd:"" help:"Serve an editor by the Language Server Protocol, on standard input and output."`

	Version kong.VersionFlag `help:"Print the version."`
}

const description = `Simulates industrial, automotive and substation Ethernet from a .net file.

Exit status: 0 done; 1 an expectation failed; 2 bad input or usage; 3 a run was aborted.`

const (
	statusFailed      = 1
	statusBadInput    = 2
	statusAborted     = 3
	statusInterrupted = 128 + int(syscall.SIGINT)
	statusClosedPipe  = 128 + int(syscall.SIGPIPE)
)

// errFailed ends a command with status 1. What failed has been said already.
var errFailed = errors.New("failed")

func main() {
	// Building networks makes much short-lived garbage, and runs make none.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // a second Ctrl-C ends the program at once
		// Runs stop by themselves, and store what is finished. Compiling and reading do not listen.
		time.Sleep(2 * time.Second)
		os.Exit(status(ctx.Err()))
	})
	os.Exit(status(execute(ctx, os.Args[1:])))
}

func newParser(ctx context.Context) *kong.Kong {
	return kong.Must(&commands{}, kong.Name("netrial"), kong.Description(description),
		kong.Vars{"version": "netrial " + compiler.Version}, kong.BindTo(ctx, (*context.Context)(nil)),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
}

func execute(ctx context.Context, args []string) error {
	parser := newParser(ctx)
	if len(args) == 0 {
		parser.Stdout = os.Stderr
		parser.Exit = func(int) { os.Exit(statusBadInput) }
		args = []string{"--help"}
	}
	command, err := parser.Parse(args)
	if err != nil {
		return fmt.Errorf("%w\n      = netrial --help lists the commands, and netrial COMMAND --help their flags", err)
	}
	return command.Run()
}

// status prints an error, and returns the exit status that goes with it.
func status(err error) int {
	var faults lang.Diagnostics
	var fault *lang.Diagnostic
	var abort *runtime.Abort
	var path *fs.PathError
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errFailed):
		return statusFailed
	case errors.Is(err, syscall.EPIPE):
		return statusClosedPipe
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "netrial: interrupted")
		return statusInterrupted
	case errors.As(err, &abort):
		fmt.Fprintln(os.Stderr, "netrial:", err)
		return statusAborted
	case errors.As(err, &faults), errors.As(err, &fault):
		fmt.Fprintln(os.Stderr, err)
	case errors.As(err, &path) && err.Error() == path.Error():
		fmt.Fprintf(os.Stderr, "netrial: error: cannot %s %s: %v\n", path.Op, path.Path, path.Err)
	default:
		fmt.Fprintln(os.Stderr, "netrial: error:", err)
	}
	return statusBadInput
}
