package build_test

import (
	"fmt"
	"log"

	"github.com/netrial/netrial/lang/build"
)

func Example() {
	const size = 3
	var file build.File

	ring := file.Network("Ring")
	sw := ring.Nodes("sw", size, "RingSwitch", build.With("processing", 10*build.Microsecond))
	plc, drive := ring.Node("plc", "Host"), ring.Node("drive", "Host")
	for i := range size {
		ring.NamedLink("ring", sw.At(i).Dot("east"), "Eth100M", sw.At((i+1)%size).Dot("west"))
	}
	ring.Link(plc, "Eth100M", sw.At(0))
	ring.Link(drive, "Eth100M", sw.At(size/2))
	ring.Use("MRPManager", sw.At(0))
	ring.Use("MRPClient", sw.Range(1, size-1))
	ring.Flow("control", "Periodic", plc, drive, build.With("size", 128*build.Byte), build.With("every", build.Millisecond))

	cut := file.Experiment("AnyCableCut", "Ring", build.With("duration", 3*build.Second))
	victim := cut.Sweep("victim", build.Named("ring"))
	cut.At(build.Second).Fail(victim).For(500 * build.Millisecond)
	cut.Expect(fmt.Sprint("control.outage < ", 200*build.Millisecond))
	cut.Report("Outage", "flows").By("victim").Column("Worst", "max(outage) as ms")

	text, err := file.Text()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
	// Output:
	// network Ring {
	//     node sw[3]: RingSwitch { processing = 10us }
	//     node plc: Host
	//     node drive: Host
	//     link ring: sw[0].east <--> Eth100M <--> sw[1].west
	//     link ring: sw[1].east <--> Eth100M <--> sw[2].west
	//     link ring: sw[2].east <--> Eth100M <--> sw[0].west
	//     plc <--> Eth100M <--> sw[0]
	//     drive <--> Eth100M <--> sw[1]
	//     use MRPManager on sw[0]
	//     use MRPClient on sw[1..2]
	//     flow control: Periodic from plc to drive { size = 128B; every = 1ms }
	// }
	//
	// experiment AnyCableCut on Ring {
	//     duration = 3s
	//     sweep victim = ring
	//     at 1s fail victim for 500ms
	//     expect control.outage < 200ms
	//
	//     report "Outage" from flows {
	//         by victim
	//         column "Worst" = max(outage) as ms
	//     }
	// }
}
