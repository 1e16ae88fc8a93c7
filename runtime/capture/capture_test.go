package capture_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/netrial/netrial/runtime"
	"github.com/netrial/netrial/runtime/capture"
	"github.com/netrial/netrial/runtime/capture/capturetest"
)

var cable = &runtime.Graph{Ports: []runtime.Port{{Name: "a -> b"}, {Name: "b -> a"}}, Links: make([]runtime.Link, 1)}

func record(t *testing.T, filter capture.Filter, steps ...runtime.Step) string {
	t.Helper()
	var file bytes.Buffer
	w, err := capture.NewWriter(&file, cable, filter)
	if err != nil {
		t.Fatal(err)
	}
	for _, step := range steps {
		w.Trace(step)
	}
	path := filepath.Join(t.TempDir(), "steps.pcapng")
	if err := errors.Join(w.Flush(), os.WriteFile(path, file.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

func sent(f *runtime.Frame, port runtime.PortID, at runtime.Time) runtime.Step {
	return runtime.Step{Kind: runtime.Sent, Frame: f, Port: port, At: at, Until: at + 1}
}

// want compares rows, leaving out their empty fields.
func want(t *testing.T, rows [][]string, expected ...string) {
	t.Helper()
	var got []string
	for _, row := range rows {
		got = append(got, strings.Join(slices.DeleteFunc(row, func(field string) bool { return field == "" }), " "))
	}
	if !slices.Equal(got, expected) {
		t.Errorf("tshark sees\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(expected, "\n"))
	}
}

func TestTagsAndTrailers(t *testing.T) {
	var steps []runtime.Step
	for _, redundancy := range []runtime.Redundancy{
		{Kind: runtime.HSRTag, Path: 1, Sequence: 513},
		{Kind: runtime.PRPTrailer, Path: 0xB, Sequence: 514},
		{Kind: runtime.RTag, Sequence: 515},
	} {
		plain := runtime.Frame{Size: 70, Destination: runtime.Broadcast, Source: runtime.NodeID(0).Address(), EtherType: 0x88B6, Redundancy: redundancy}
		tagged := plain
		tagged.Size, tagged.Tagged, tagged.VLAN = 1528, true, 7
		steps = append(steps, sent(&plain, 0, 0), sent(&tagged, 0, 0))
	}
	// The stated size is the length without FCS, less 14 B of header, or 18 B with a VLAN tag.
	want(t, capturetest.DissectFile(t, record(t, capture.Filter{}, steps...), "", "frame.len", "vlan.id",
		"hsr.laneid", "hsr.lsdu_size", "hsr.sequence_nr", "hsr.type",
		"prp.trailer.prp_lan", "prp.trailer.prp_size", "prp.trailer.prp_sequence_nr", "ieee8021cb.seq", "ieee8021cb.etype"),
		"66 1 52 513 0x88b6", "1524 7 1 1506 513 0x88b6",
		"66 11 52 514", "1524 7 11 1506 514",
		"66 0x0203 0x88b6", "1524 7 0x0203 0x88b6")
}

func TestLengthAndPayload(t *testing.T) {
	notification := &runtime.Frame{
		Size: 64, Destination: 0x01_80_C2_00_00_00, Source: runtime.NodeID(1).Address(), EtherType: 7, Payload: []byte{0x42, 0x42, 3, 0, 0, 0, 0x80},
	}
	want(t, capturetest.DissectFile(t, record(t, capture.Filter{}, sent(notification, 1, 0)), "stp", "frame.len", "eth.len", "llc.dsap", "stp.type"),
		"60 7 0x42 0x80")
}

func TestFragmentsAppearOnce(t *testing.T) {
	long, express := &runtime.Frame{Size: 1000, EtherType: 0x88B6}, &runtime.Frame{Size: 64, EtherType: 0x88B6}
	const us = runtime.Microsecond
	path := record(t, capture.Filter{}, sent(long, 0, 1*us), sent(express, 0, 2*us), sent(long, 0, 3*us),
		runtime.Step{Kind: runtime.Made, Frame: long}, sent(long, 0, 4*us))
	want(t, capturetest.DissectFile(t, path, "", "frame.time_epoch", "frame.len"), "0.000001000 996", "0.000002000 60", "0.000004000 996")
}

func TestFilter(t *testing.T) {
	var steps []runtime.Step
	for ns := range runtime.Time(5) {
		for port := range runtime.PortID(2) {
			steps = append(steps, sent(&runtime.Frame{Size: 64, EtherType: 0x88B6}, port, ns*runtime.Nanosecond))
		}
	}
	path := record(t, capture.Filter{Ports: []runtime.PortID{1}, From: 1 * runtime.Nanosecond, Until: 3 * runtime.Nanosecond}, steps...)
	want(t, capturetest.DissectFile(t, path, "", "frame.interface_id", "frame.interface_name", "frame.time_epoch"),
		"0 b -> a 0.000000001", "0 b -> a 0.000000002")
}

type fullDisk struct{}

var errFull = errors.New("disk full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestWriteErrorsSurface(t *testing.T) {
	for _, size := range []runtime.Size{64, 9000} {
		w, err := capture.NewWriter(fullDisk{}, cable, capture.Filter{})
		if err != nil {
			t.Fatal(err)
		}
		w.Trace(sent(&runtime.Frame{Size: size}, 0, 0))
		if err := w.Flush(); !errors.Is(err, errFull) {
			t.Errorf("after a frame of %d B, Flush returns %v", size, err)
		}
	}
}

func TestNoPorts(t *testing.T) {
	if _, err := capture.NewWriter(fullDisk{}, &runtime.Graph{}, capture.Filter{}); err == nil {
		t.Error("a capture of no port is accepted")
	}
}

// witness stands in for a test that is meant to fail.
type witness struct {
	*testing.T
	failed bool
}

func (w *witness) Fatalf(string, ...any) { w.failed = true }

func TestDissectObjectsToMalformedFrames(t *testing.T) {
	cutShort := &runtime.Frame{Size: 64, Destination: 0x01_80_C2_00_00_00, EtherType: 9, Payload: []byte{0x42, 0x42, 3}}
	w := &witness{T: t}
	if capturetest.DissectFile(w, record(t, capture.Filter{}, sent(cutShort, 0, 0)), "vlan"); !w.failed {
		t.Error("a BPDU that ends after 6 B passes")
	}
}
