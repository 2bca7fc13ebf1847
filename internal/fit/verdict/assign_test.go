package verdict

import (
	"context"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

// bestGain tries every assignment.
func bestGain(offers [][rivals]offer, used uint) (best float32) {
	if len(offers) == 0 {
		return 0
	}
	best = bestGain(offers[1:], used)
	for _, o := range offers[0] {
		if o.gain > 0 && used>>o.column&1 == 0 {
			best = max(best, o.gain+bestGain(offers[1:], used|1<<o.column))
		}
	}
	return best
}

func TestAssignmentGainsAsMuchAsAnExhaustiveSearch(t *testing.T) {
	r := synth.Rand(1)
	for trial := range 500 {
		offers, columns := make([][rivals]offer, 1+r.IntN(7)), 1+r.IntN(7)
		for i := range offers {
			for k, column := range r.Perm(columns)[:r.IntN(min(columns, 4)+1)] {
				offers[i][k] = offer{int32(column), r.Float32()}
				if trial%2 == 0 { // ties
					offers[i][k].gain = float32(r.IntN(3)) / 2
				}
			}
		}
		taken, err := assign(context.Background(), offers, columns)
		if err != nil {
			t.Fatal(err)
		}
		var total float32
		used := map[int32]bool{}
		for i, column := range taken {
			var gain float32
			for _, o := range offers[i] {
				if o.column == column {
					gain += o.gain
				}
			}
			if column >= 0 && (used[column] || gain == 0) {
				t.Fatalf("%v: %v takes a column twice, or one not offered", offers, taken)
			}
			used[column], total = true, total+gain
		}
		if want := bestGain(offers, 0); total < want-leastBid*float32(len(offers)) {
			t.Errorf("%v: %v gains %g, want %g", offers, taken, total, want)
		}
	}
}
