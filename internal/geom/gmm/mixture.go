package gmm

import (
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/linalg"
)

// Mixture is cpd.Mixture, which describes it.
type Mixture struct {
	Centers                    linalg.Matrix
	Variance, Outliers, Volume float64
	LogWeights, Counts         []float64
	Tolerance                  float64
}

const lowestLogWeight = -100

func (m Mixture) check(fixedRows, rows, dim int) error {
	if err := checkPoints("centres", m.Centers); err != nil {
		return err
	}
	switch {
	case m.Centers.Rows != rows || m.Centers.Cols != dim:
		return fmt.Errorf("cpd: centres are %d×%d, but the moving set is %d×%d", m.Centers.Rows, m.Centers.Cols, rows, dim)
	case !(m.Variance >= 1e-300 && m.Variance <= 1e300):
		return fmt.Errorf("cpd: variance %g is not from 1e-300 to 1e300", m.Variance)
	case !(m.Outliers >= 0 && m.Outliers < 1):
		return fmt.Errorf("cpd: outlier weight %g is not in [0, 1)", m.Outliers)
	case !(m.Volume >= 0 && m.Volume <= math.MaxFloat64):
		return fmt.Errorf("cpd: volume %g is negative or not finite", m.Volume)
	case !(m.Tolerance >= 0 && m.Tolerance < 1):
		return fmt.Errorf("cpd: tolerance %g is not in [0, 1)", m.Tolerance)
	case m.LogWeights != nil && len(m.LogWeights) != rows:
		return fmt.Errorf("cpd: %d log weights for %d centres", len(m.LogWeights), rows)
	case m.Counts != nil && len(m.Counts) != fixedRows:
		return fmt.Errorf("cpd: %d counts for %d fixed points", len(m.Counts), fixedRows)
	}
	for i, v := range m.Counts {
		if !(v >= 0 && v <= 1e18) {
			return fmt.Errorf("cpd: count %d is %g, not from 0 to 1e18", i, v)
		}
	}
	for i, v := range m.LogWeights {
		if !(v >= lowestLogWeight && v <= 0) {
			return fmt.Errorf("cpd: log weight %d is %g, not from %d to 0", i, v, lowestLogWeight)
		}
	}
	return nil
}

func logWeight(all []float64, row int32) float64 {
	if all == nil {
		return 0
	}
	return all[row]
}

// logOutlierTerm returns log c, which is −Inf without outliers.
func (m Mixture) logOutlierTerm(fixedCount int) float64 {
	if m.Outliers == 0 {
		return math.Inf(-1)
	}
	mass, volume := float64(m.Centers.Rows), m.Volume
	if m.LogWeights != nil {
		mass = 0
		var weights [256]float64
		for rest := m.LogWeights; len(rest) > 0; {
			n := min(len(rest), len(weights))
			kernel.Exp(weights[:n], rest[:n])
			for _, v := range weights[:n] {
				mass += v
			}
			rest = rest[n:]
		}
	}
	if volume == 0 {
		volume = float64(fixedCount)
	}
	return float64(m.Centers.Cols)/2*math.Log(2*math.Pi*m.Variance) +
		math.Log(m.Outliers/(1-m.Outliers)*mass) - math.Log(volume)
}

// largestCoordinate keeps sums of squared distances finite.
const largestCoordinate = 1e140

func checkPoints(name string, p linalg.Matrix) error {
	if p.Rows < 1 || p.Cols < 1 || p.Rows > math.MaxInt32 || len(p.Data)/p.Cols != p.Rows || len(p.Data)%p.Cols != 0 {
		return fmt.Errorf("cpd: %s: %d×%d with %d values is not a set of points", name, p.Rows, p.Cols, len(p.Data))
	}
	if i := kernel.Beyond(p.Data, largestCoordinate); i >= 0 {
		return fmt.Errorf("cpd: %s: row %d holds %g, which is not within ±%g", name, i/p.Cols, p.Data[i], largestCoordinate)
	}
	return nil
}
