package baseline

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/lab/synth"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/pointio"
)

func readData(t *testing.T, name string) linalg.Matrix {
	t.Helper()
	dir := os.Getenv("ACPD_DATA")
	if dir == "" {
		t.Skip("ACPD_DATA is not set")
	}
	file, err := os.Open(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	cloud, err := pointio.Read(file, pointio.CSV, pointio.ReadOptions{Name: name})
	if err != nil {
		t.Fatal(err)
	}
	return linalg.Matrix{Rows: len(cloud.Coords()) / cloud.Dim(), Cols: cloud.Dim(), Data: cloud.Coords()}
}

func largestGap(a, b linalg.Matrix) (gap float64) {
	for _, v := range plus(a, -1, b).Data {
		gap = max(gap, math.Abs(v))
	}
	return gap
}

func TestMatchesOtherPrograms(t *testing.T) {
	for _, c := range []struct {
		reference  string
		register   method
		iterations int
		limit      float64
	}{
		{"kernel-cpd", KernelCPD, 20, 1e-6},
		{"bcpd", BCPD, 20, 1e-5},
		{"clusterreg", ClusterReg, 10, 1e-6},
	} {
		t.Run(c.reference, func(t *testing.T) {
			x, y := readData(t, "pairs/fish.fixed.csv"), readData(t, "pairs/fish.moving.csv")
			want := readData(t, "reference/fish."+c.reference+".csv")
			if c.reference == "clusterreg" { // its program normalises the sets
				x, y, want = normalized(x), normalized(y), normalize.Into(normalize.Measure(x).Frame(), want)
			}
			var states []linalg.Matrix
			if _, err := c.register(context.Background(), x, y, func(p linalg.Matrix) { states = append(states, p) }); err != nil {
				t.Fatal(err)
			}
			if len(states) < c.iterations {
				t.Fatalf("stopped after %d iterations", len(states))
			}
			gap := largestGap(states[c.iterations-1], want)
			t.Logf("the largest difference is %.2g", gap)
			if !(gap <= c.limit) {
				t.Errorf("want at most %g", c.limit)
			}
		})
	}
}

// The reference solves the unsymmetric system, as published, by QR.
func TestMStepSolvesThePublishedSystem(t *testing.T) {
	const m, variance = 37, 0.03
	r := synth.Rand(1)
	y, z, rho := synth.Cloud(r, m, 3), synth.Cloud(r, m, 3), make([]float64, m)
	g, system, right := linalg.NewMatrix(m, m), linalg.NewMatrix(m, m), linalg.NewMatrix(m, 3)
	for i := range m {
		rho[i] = max(0, r.NormFloat64()+1) // some rows have no mass
		for j := range m {
			distance := math.Hypot(math.Hypot(y.At(i, 0)-y.At(j, 0), y.At(i, 1)-y.At(j, 1)), y.At(i, 2)-y.At(j, 2))
			g.Set(i, j, math.Exp(-distance*distance/8))
			system.Set(i, j, rho[i]*g.At(i, j))
		}
		system.Row(i)[i] += 2 * variance
		for k := range 3 {
			right.Set(i, k, rho[i]*(z.At(i, k)-y.At(i, k)))
		}
	}
	w, err := linalg.LeastSquares(system, right)
	if err != nil {
		t.Fatal(err)
	}
	field := NewKernelField(y)
	for range 2 { // the second reuses the storage
		got, err := field.MStep(z, rho, variance)
		if err != nil {
			t.Fatal(err)
		}
		if gap := largestGap(got, plus(y, 1, g.Mul(w))); !(gap < 1e-10) {
			t.Errorf("off by %g", gap)
		}
	}
}
