package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/capture"
)

// captureFlags is the flags of run that write a capture.
type captureFlags struct {
	Pcap      string `group:"Capture" placeholder:"FILE" help:"Write the frames of one run as pcapng."`
	PcapPorts string `group:"Capture" placeholder:"SELECTION" help:"Capture only these ports, links or nodes, as in 'sw -> drive'."`
	PcapFrom  string `group:"Capture" placeholder:"TIME" help:"Capture from this time on, as in 10ms."`
	PcapUntil string `group:"Capture" placeholder:"TIME" help:"Capture up to this time."`
}

// capture plays the one run by itself to write its frames, if that is asked for. The tables come from an ordinary run.
func (c *captureFlags) capture(ctx context.Context, experiments []*compiler.Experiment, only compiler.RunID, output string) error {
	switch {
	case *c == captureFlags{}:
		return nil
	case c.Pcap == "":
		return errors.New("--pcap-ports, --pcap-from and --pcap-until need a capture\n      = add --pcap FILE")
	case output != "" && filepath.Clean(output) == filepath.Clean(c.Pcap):
		return fmt.Errorf("the results would replace the capture in %s\n      = give -o another file", output)
	case len(experiments) > 1:
		return fmt.Errorf("a capture holds one run, but there are %d experiments\n      = pick one, as in -e %s", len(experiments), experiments[0].Name)
	}
	experiment := experiments[0]
	id, err := onlyRun(experiment, only)
	if err != nil {
		return err
	}
	filter, err := experiment.CaptureFilter(id, c.PcapPorts, c.PcapFrom, c.PcapUntil)
	if err != nil {
		return err
	}
	setup, err := experiment.Setup(id)
	if err != nil {
		return err
	}
	if err := refuseSource(c.Pcap); err != nil {
		return err
	}
	file, err := os.OpenFile(c.Pcap, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return err
	}
	err = capture.Record(ctx, file, setup.Graph, setup.Options, filter)
	if abort := new(runtime.Abort); errors.As(err, &abort) {
		err = fmt.Errorf("experiment %s %w\n      = %s holds the frames up to then", experiment.Name, err, c.Pcap)
	}
	return errors.Join(err, file.Close())
}

func onlyRun(experiment *compiler.Experiment, only compiler.RunID) (compiler.RunID, error) {
	runs, err := experiment.Picked(only)
	if err != nil {
		return compiler.RunID{}, err
	}
	if len(runs) == 1 {
		return runs[0], nil
	}
	flags := ""
	if runs[0].Point != runs[len(runs)-1].Point {
		flags += " --point 1"
	}
	if runs[len(runs)-1].Replication != runs[0].Replication {
		flags += " --run 1"
	}
	return compiler.RunID{}, fmt.Errorf("a capture holds one run, but experiment %s has %d\n      = pick one, as in%s", experiment.Name, len(runs), flags)
}
