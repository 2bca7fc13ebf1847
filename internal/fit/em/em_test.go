package em

import "testing"

func TestFeasibleDegree(t *testing.T) {
	// Dimension, degree asked for, points, degree allowed.
	for _, c := range [][4]int{{3, 10, 286, 10}, {3, 10, 285, 9}, {3, 10, 3, 0}, {2, 4, 1000, 4}, {32, 10, 1 << 20, 2}} {
		if got := FeasibleDegree(c[0], c[1], c[2]); got != c[3] {
			t.Errorf("%v: got %d", c, got)
		}
	}
}
