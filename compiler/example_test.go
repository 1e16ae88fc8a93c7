package compiler_test

import (
	"context"
	"fmt"
	"log"

	"github.com/netrial/netrial/compiler"
	"github.com/netrial/netrial/runtime"
)

func Example() {
	program, err := compiler.Load("../examples/cell.net", compiler.Options{Set: []string{"sw.processing = 5us"}})
	if err != nil {
		log.Fatal(err)
	}
	result, err := program.Experiments[0].Run(context.Background(), compiler.RunOptions{Tables: []string{"flows"}})
	if err != nil {
		log.Fatal(err)
	}
	flows := result.Tables[0]
	control := flows.Rows[0]
	fmt.Println(control[flows.Column("lost")].Number, runtime.Time(control[flows.Column("latency_min")].Number), result.Passed())
	// Output: 20 26.76us true
}
