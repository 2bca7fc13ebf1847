package cpd

import (
	"context"
	"fmt"
	"math"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// EStep computes posterior sums between one fixed and one moving set, again and
// again as the moving set moves. It is not safe for concurrent use.
type EStep struct {
	fixed           *spatial.Tree
	moving          *spatial.Reach
	origin          []float64
	initialVariance float64

	blocks   []float64 // the centres and their log weights, as the kernels read them
	handicap []float64 // −2σ² log π of each block's heaviest centre
	total    []float64 // ρ and PX, laid out as blocks

	threads, chunkLeaves int
	workers              []*columns
}

// scratchBudget bounds, in bytes, the buffers of all threads together.
const scratchBudget = 256 << 20

// NewEStep indexes copies of the two sets, which hold one point a row. Threads
// below 1 mean GOMAXPROCS; results have the same bits for any number.
func NewEStep(ctx context.Context, fixed, moving linalg.Matrix, threads int) (*EStep, error) {
	if err := checkPoints("fixed set", fixed); err != nil {
		return nil, err
	}
	if err := checkPoints("moving set", moving); err != nil {
		return nil, err
	}
	if fixed.Cols != moving.Cols {
		return nil, fmt.Errorf("cpd: the fixed set has dimension %d and the moving set %d", fixed.Cols, moving.Cols)
	}
	x, err := spatial.New(ctx, fixed.Clone(), kernel.Lanes, threads)
	if err != nil {
		return nil, err
	}
	y, err := spatial.New(ctx, moving.Clone(), kernel.Lanes, threads)
	if err != nil {
		return nil, err
	}
	size := blocksOf(moving) * (moving.Cols + 1) * kernel.Lanes
	e := &EStep{
		fixed: x, moving: spatial.NewReach(y),
		origin: spatial.Centroid(fixed), initialVariance: pairVariance(fixed, moving),
		blocks: make([]float64, size), total: make([]float64, size), handicap: make([]float64, blocksOf(moving)),
		// Enough chunks to share out, each long enough to dwarf its merge.
		chunkLeaves: min(max(blocksOf(fixed)/16, 16), 64),
	}
	// A thread has two slots, each with sums and a group's kernel values.
	affordable := scratchBudget / 16 / (size + blocksOf(moving)*kernel.Group*kernel.Lanes)
	e.threads = parallel.Workers(threads, min(affordable, e.chunks()))
	e.workers = make([]*columns, parallel.Slots(e.threads, e.chunks()))
	for i := range e.workers {
		e.workers[i] = newColumns(e)
	}
	return e, nil
}

func (e *EStep) chunks() int { return (blocksOf(e.fixed.Points) + e.chunkLeaves - 1) / e.chunkLeaves }

// Run returns the posterior sums under a mixture whose centres are the moving
// set's points, in the same order, wherever they have moved.
func (e *EStep) Run(ctx context.Context, m Mixture) (*Sums, error) {
	count, dim := e.moving.Points.Rows, e.moving.Points.Cols
	if err := m.check(e.fixed.Points.Rows, count, dim); err != nil {
		return nil, err
	}
	e.pack(m)
	logOutlier := m.logOutlierTerm(e.fixed.Points.Rows)
	p := pass{
		scale:      1 / (2 * m.Variance),
		logOutlier: logOutlier, outlier: math.Exp(logOutlier),
		logCut: math.Log(m.Tolerance) - math.Log(float64(count)),
		counts: m.Counts,
		eta:    make([]float64, e.fixed.Points.Rows),
	}
	sums := &Sums{Rho: make([]float64, count), Eta: p.eta, origin: e.origin, px: linalg.NewMatrix(count, dim)}
	clear(e.total)
	err := parallel.Fold(ctx, e.threads, e.chunks(), func(slot, chunk int) {
		first := chunk * e.chunkLeaves
		e.workers[slot].run(ctx, p, first, min(first+e.chunkLeaves, blocksOf(e.fixed.Points)))
	}, func(slot, _ int) {
		sums.spread += e.workers[slot].drain(e.total)
	})
	if err != nil {
		return nil, err
	}
	for i, row := range e.moving.Rows {
		lane, px := e.lane(e.total, i), sums.px.Row(int(row))
		for k := range px {
			px[k] = lane[k*kernel.Lanes]
		}
		sums.Rho[row] = lane[dim*kernel.Lanes]
	}
	return sums, nil
}

// lane returns blocks from the i-th point in tree order on. The point's values
// lie kernel.Lanes apart.
func (e *EStep) lane(blocks []float64, i int) []float64 {
	return blocks[i/kernel.Lanes*(len(e.origin)+1)*kernel.Lanes+i%kernel.Lanes:]
}

// pack lays the centres out for the kernels and moves the index with them.
func (e *EStep) pack(m Mixture) {
	dim := m.Centers.Cols
	for i, row := range e.moving.Rows {
		lane, logWeight := e.lane(e.blocks, i), 0.0
		for k, v := range m.Centers.Row(int(row)) {
			lane[k*kernel.Lanes] = v
		}
		if m.LogWeights != nil {
			logWeight = m.LogWeights[row]
		}
		lane[dim*kernel.Lanes] = logWeight
		handicap := -2 * m.Variance * logWeight
		if block := i / kernel.Lanes; i%kernel.Lanes == 0 || handicap < e.handicap[block] {
			e.handicap[block] = handicap
		}
	}
	for i := m.Centers.Rows; i%kernel.Lanes != 0; i++ {
		e.lane(e.blocks, i)[dim*kernel.Lanes] = math.Inf(-1)
	}
	e.moving.Update(m.Centers, e.handicap)
}

func blocksOf(p linalg.Matrix) int { return (p.Rows-1)/kernel.Lanes + 1 }
