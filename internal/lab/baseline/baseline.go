// Package baseline holds the methods that the paper compares itself with:
// kernel CPD, BCPD, ClusterReg, Analytic-ICP and TPS-RPM, with the settings of its
// appendix D.
//
// They share the library's E-step, k-d tree and linear algebra, and run on one
// thread, as the paper's do. Each moves the set y onto the set x, both of about
// zero mean and unit radius, and returns y's new place. After every iteration it
// passes the moving points to observe, which may keep them.
package baseline

import (
	"fmt"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

const (
	threads = 1
	// tolerance is the published method's: a run ends at a residual this small.
	tolerance = 1e-5
)

func checkSets(x, y linalg.Matrix) error {
	if x.Rows < 1 || y.Rows < 1 || x.Cols < 1 || x.Cols != y.Cols {
		return fmt.Errorf("baseline: cannot register a %d×%d set onto a %d×%d one", y.Rows, y.Cols, x.Rows, x.Cols)
	}
	if err := x.Check(); err != nil {
		return fmt.Errorf("baseline: fixed set: %w", err)
	}
	if err := y.Check(); err != nil {
		return fmt.Errorf("baseline: moving set: %w", err)
	}
	return nil
}

// gram returns the matrix of k(yᵢ, yⱼ), for a symmetric k.
func gram(y linalg.Matrix, k func(a, b []float64) float64) linalg.Matrix {
	g := linalg.NewMatrix(y.Rows, y.Rows)
	for i := range y.Rows {
		for j := range i + 1 {
			v := k(y.Row(i), y.Row(j))
			g.Set(i, j, v)
			g.Set(j, i, v)
		}
	}
	return g
}

// plus returns a + scale·b.
func plus(a linalg.Matrix, scale float64, b linalg.Matrix) linalg.Matrix {
	sum := a.Clone()
	kernel.Axpy(scale, b.Data, sum.Data)
	return sum
}

// mulThin returns a·b for a b of few columns, which it lays out as rows for the
// vector kernels.
func mulThin(a, b linalg.Matrix) linalg.Matrix {
	c := linalg.NewMatrix(a.Rows, b.Cols)
	kernel.MulAddT(a.Rows, b.Cols, a.Cols, 1, a.Data, a.Cols, b.T().Data, a.Cols, c.Data, b.Cols)
	return c
}

func addToDiagonal(a linalg.Matrix, v float64) {
	for i := range a.Rows {
		a.Row(i)[i] += v
	}
}
