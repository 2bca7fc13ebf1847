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
	fixedBoxes      linalg.Matrix // round each leaf: a run of kernel.Lanes fixed points
	moving          *spatial.Reach
	origin          []float64
	extent2         float64 // the farthest fixed point's squared distance from the origin
	initialVariance float64

	blocks       []float64 // the centres and their log weights, as the kernels read them
	singleBlocks []kernel.Block
	offsets      [][3]float64 // of the fixed points from the origin, for single precision
	handicap     []float64    // −2σ² log π of each block's heaviest centre
	total        []float64    // ρ and PX, laid out as blocks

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
	x, err := spatial.New(ctx, fixed.Clone(), threads)
	if err != nil {
		return nil, err
	}
	y, err := spatial.New(ctx, moving.Clone(), threads)
	if err != nil {
		return nil, err
	}
	e := &EStep{
		fixed: x, fixedBoxes: leafBoxes(x.Points), moving: spatial.NewReach(y),
		origin: spatial.Centroid(fixed), initialVariance: pairVariance(fixed, moving),
	}
	for i := range fixed.Rows {
		e.extent2 = max(e.extent2, spatial.Distance2(e.origin, fixed.Row(i)))
	}
	blocks := e.moving.Blocks()
	e.total, e.handicap = make([]float64, blocks*max(moving.Cols+1, len(kernel.Block{}))*kernel.Lanes), make([]float64, blocks)
	// Enough chunks to share out, each long enough to dwarf its merge.
	e.chunkLeaves = min(max(e.fixedBoxes.Rows/16, 16), 64)
	// A thread has two slots, each with sums and a group's kernel values, in both precisions.
	affordable := scratchBudget / 24 / (len(e.total) + blocks*kernel.Group*kernel.Lanes)
	e.threads = parallel.Workers(threads, min(affordable, e.chunks()))
	e.workers = make([]*columns, parallel.Slots(e.threads, e.chunks()))
	for i := range e.workers {
		e.workers[i] = &columns{EStep: e, touched: make([]bool, blocks)}
	}
	return e, nil
}

func leafBoxes(p linalg.Matrix) linalg.Matrix {
	boxes, size := linalg.NewMatrix((p.Rows-1)/kernel.Lanes+1, 2*p.Cols), kernel.Lanes*p.Cols
	for leaf := range boxes.Rows {
		kernel.Bound(boxes.Row(leaf), p.Data[leaf*size:min(len(p.Data), (leaf+1)*size)])
	}
	return boxes
}

func (e *EStep) chunks() int { return (e.fixedBoxes.Rows + e.chunkLeaves - 1) / e.chunkLeaves }

// Run returns the posterior sums under a mixture whose centres are the moving
// set's points, in the same order, wherever they have moved.
func (e *EStep) Run(ctx context.Context, m Mixture) (*Sums, error) {
	count, dim := e.moving.Points.Rows, e.moving.Points.Cols
	if err := m.check(e.fixed.Points.Rows, count, dim); err != nil {
		return nil, err
	}
	e.move(m)
	logOutlier := m.logOutlierTerm(e.fixed.Points.Rows)
	p := pass{
		scale:      1 / (2 * m.Variance),
		logOutlier: logOutlier, outlier: math.Exp(logOutlier),
		logCut: math.Log(m.Tolerance) - math.Log(float64(count)),
		counts: m.Counts,
		eta:    make([]float64, e.fixed.Points.Rows),
	}
	if s, ok := e.singleFor(m, p); ok {
		quick := p
		quick.isSingle, quick.single, quick.logCut = true, s, p.logCut-math.Ln2
		e.packSingle(m, s.unit)
		if sums, err := e.sum(ctx, quick); sums != nil || err != nil {
			return sums, err
		}
	}
	e.pack(m)
	return e.sum(ctx, p)
}

// sum makes one pass over P. It returns nil if single precision proves too coarse.
func (e *EStep) sum(ctx context.Context, p pass) (*Sums, error) {
	count, dim := e.moving.Points.Rows, e.moving.Points.Cols
	spread, tooDeep := 0.0, false
	clear(e.total)
	err := parallel.Fold(ctx, e.threads, e.chunks(), func(slot, chunk int) {
		first := chunk * e.chunkLeaves
		e.workers[slot].run(ctx, p, first, min(first+e.chunkLeaves, e.fixedBoxes.Rows))
	}, func(slot, _ int) {
		spread += e.workers[slot].drain(e.total)
		tooDeep = tooDeep || e.workers[slot].tooDeep
	})
	if err != nil || tooDeep {
		return nil, err
	}
	mass, length, channels := 1.0, 1.0, p.channels(dim)
	if p.isSingle {
		mass, length = p.countUnit, 1/p.unit
	}
	sums := &Sums{Rho: make([]float64, count), Eta: p.eta, origin: e.origin, px: linalg.NewMatrix(count, dim), spread: spread * length * length}
	for i, row := range e.moving.Rows {
		lane, px := e.total[i/kernel.Lanes*channels*kernel.Lanes+i%kernel.Lanes:], sums.px.Row(int(row))
		for k := range px {
			px[k] = lane[k*kernel.Lanes] * mass * length
		}
		sums.Rho[row] = lane[(channels-1)*kernel.Lanes] * mass
	}
	return sums, nil
}

// move takes the index to the centres.
func (e *EStep) move(m Mixture) {
	for block := range e.handicap {
		heaviest := math.Inf(1) // negated
		for _, row := range e.moving.Rows[block*kernel.Lanes : min(m.Centers.Rows, (block+1)*kernel.Lanes)] {
			heaviest = min(heaviest, -logWeight(m.LogWeights, row))
		}
		e.handicap[block] = 2 * m.Variance * heaviest
	}
	e.moving.Update(m.Centers, e.handicap)
}

// lane returns the blocks from the i-th centre in tree order on. Its values lie
// kernel.Lanes apart.
func (e *EStep) lane(i int) []float64 {
	return e.blocks[i/kernel.Lanes*(len(e.origin)+1)*kernel.Lanes+i%kernel.Lanes:]
}

// pack lays the centres out for the kernels.
func (e *EStep) pack(m Mixture) {
	e.moving.Move(e.moving.Points) // for weighShifted's searches
	dim := m.Centers.Cols
	if e.blocks == nil {
		e.blocks = make([]float64, e.moving.Blocks()*(dim+1)*kernel.Lanes)
	}
	for i, row := range e.moving.Rows {
		lane := e.lane(i)
		for k, v := range e.moving.Points.Row(i) {
			lane[k*kernel.Lanes] = v
		}
		lane[dim*kernel.Lanes] = logWeight(m.LogWeights, row)
	}
	for i := m.Centers.Rows; i%kernel.Lanes != 0; i++ {
		e.lane(i)[dim*kernel.Lanes] = math.Inf(-1)
	}
}
