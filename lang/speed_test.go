package lang

import (
	"fmt"
	"strings"
	"testing"
)

// flatNetwork is what a generator writes: a line for each node and for each link.
func flatNetwork(nodes int) string {
	var text strings.Builder
	text.WriteString("network Flat {\n")
	for i := range nodes {
		fmt.Fprintf(&text, "    node sw%d: Switch { processing = %dus }\n", i, i%9)
	}
	for i := range nodes {
		fmt.Fprintf(&text, "    sw%d <--> Eth1G { delay = %dns } <--> sw%d\n", i, i%500, (i+1)%nodes)
	}
	return text.String() + "}\n"
}

func BenchmarkParseFlat(b *testing.B) {
	for _, nodes := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(nodes), func(b *testing.B) {
			text := flatNetwork(nodes)
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				if _, err := Parse(&Source{Text: text}, Limits{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
