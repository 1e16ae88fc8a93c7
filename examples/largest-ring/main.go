// Command largest-ring searches for the largest ring in which a controller reaches every drive before a deadline.
//
// Each switch has one drive, and the first has the controller too. Once a cycle, the controller sends a frame
// to each drive in turn, the shorter way round. This is simple enough for arithmetic, which checks each run.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"time"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/lang/build"
)

const (
	frame      = 128 * build.Byte
	processing = 5 * build.Microsecond
	cycle      = 100 * build.Millisecond
	smallest   = 3
	largest    = 1000
)

func ring(size int) *build.File {
	var file build.File
	net := file.Network("Ring")
	sw := net.Nodes("sw", size, "Switch", build.With("processing", processing))
	drive := net.Nodes("drive", size, "Host")
	plc := net.Node("plc", "Host")
	net.Link(plc, "Eth100M", sw.At(0))
	for i := range size {
		net.Link(sw.At(i), "Eth100M", sw.At((i+1)%size))
		net.Link(drive.At(i), "Eth100M", sw.At(i))
	}
	net.Flow("control", "Periodic", plc, drive, build.With("size", frame), build.With("every", cycle))
	file.Experiment("OneCycle", "Ring", build.With("duration", cycle))
	return &file
}

// simulate returns when the last drive has its frame.
func simulate(size int) (build.Time, error) {
	tree, err := ring(size).Tree()
	if err != nil {
		return 0, err
	}
	program, err := compiler.Compile(tree, compiler.Options{})
	if err != nil {
		return 0, err
	}
	result, err := program.Experiments[0].Run(context.Background(), compiler.RunOptions{Tables: []string{"flows"}})
	if err != nil {
		return 0, err
	}
	flows, err := result.Flows()
	if err != nil {
		return 0, err
	}
	control := flows[0]
	if control.Received < control.Sent {
		return 0, fmt.Errorf("only %d of %d frames arrived", control.Received, control.Sent)
	}
	return build.Time(control.LatencyMax.Value), nil
}

// calculate returns the same by arithmetic. A frame waits for those before it at the controller, and nowhere else.
func calculate(size int) (worst build.Time) {
	const (
		perByte = 80 * build.Nanosecond
		wire    = build.Time(8+frame) * perByte // with its preamble
		gap     = 12 * perByte
	)
	for i := range size {
		switches := build.Time(min(i, size-i) + 1)
		worst = max(worst, build.Time(i)*(wire+gap)+wire+switches*(processing+wire))
	}
	return worst
}

func main() {
	log.SetFlags(0)
	given := flag.Duration("deadline", time.Millisecond, "from the start of the cycle to the last frame's arrival")
	flag.Parse()
	deadline := build.Time(min(max(*given, 0), time.Hour)) * build.Nanosecond

	fits, fails := smallest-1, largest+1
	for fits+1 < fails {
		size := (fits + fails) / 2
		worst, err := simulate(size)
		if err != nil {
			log.Fatal(err)
		}
		if worst != calculate(size) {
			log.Fatalf("%d switches take %v, but arithmetic gives %v", size, worst, calculate(size))
		}
		fmt.Printf("%4d switches: %v\n", size, worst)
		if worst <= deadline {
			fits = size
		} else {
			fails = size
		}
	}
	switch {
	case fits < smallest:
		fmt.Printf("No ring meets %v.\n", deadline)
	case fails > largest:
		fmt.Printf("Every ring of up to %d switches meets %v.\n", largest, deadline)
	default:
		fmt.Printf("The largest ring that meets %v has %d switches.\n", deadline, fits)
	}
}
