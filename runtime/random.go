package runtime

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
)

// Stream is the index of an independent series of random numbers.
type Stream int32

// Sampler gives a value at each use: Fixed, or if Draw is set, what that makes of its stream.
type Sampler[T ~int32 | ~int64] struct {
	Fixed  T
	Stream Stream
	Draw   func(*rand.Rand) T
}

// NewStream adds a random stream. Its numbers depend on the owner's name, the seed and the replication alone.
func (g *Graph) NewStream(owner string) Stream {
	g.Streams = append(g.Streams, owner)
	return Stream(len(g.Streams) - 1)
}

// Random returns the numbers of an owner's stream, from their beginning.
func Random(seed int64, replication int, owner string) *rand.Rand {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %d %s", seed, replication, owner))
	var state [2]uint64
	for i, b := range sum[:16] {
		state[i/8] = state[i/8]<<8 | uint64(b)
	}
	return rand.New(rand.NewPCG(state[0], state[1]))
}

type stream struct {
	numbers  *rand.Rand
	negative int64 // draws for a time that counted as zero
}

func (s *sim) random(id Stream) *rand.Rand {
	stream := &s.streams[id]
	if stream.numbers == nil {
		stream.numbers = Random(s.options.Seed, s.options.Replication, s.graph.Streams[id])
	}
	return stream.numbers
}

func sample[T ~int32 | ~int64](s *sim, x *Sampler[T]) T {
	if x.Draw == nil {
		return x.Fixed
	}
	return draw(s, x)
}

func draw[T ~int32 | ~int64](s *sim, x *Sampler[T]) T {
	value := x.Draw(s.random(x.Stream))
	if value < 0 {
		s.streams[x.Stream].negative++
		return 0
	}
	return value
}
