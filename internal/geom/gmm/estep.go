// Package gmm is the E-step behind package cpd. Its callers may keep its buffers
// from one step, or one pair of sets, to the next.
package gmm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/num/buffer"
	"github.com/acpd-go/acpd/internal/num/kernel"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// EStep is cpd.EStep. The zero value is ready for Reset.
type EStep struct {
	fixed      *spatial.Tree
	copies     [2][]float64  // the trees' storage
	fixedBoxes linalg.Matrix // round each leaf: a run of kernel.Lanes fixed points
	moving     *spatial.Reach
	origin     []float64
	extent2    float64 // the farthest fixed point's squared distance from the origin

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

// Sums are cpd.Sums.
type Sums struct {
	Rho, Eta []float64
	Origin   []float64     // the fixed set's centroid
	PX       linalg.Matrix // P(X − Origin)
	Spread   float64       // Σ ηₙ‖xₙ − Origin‖²
}

// Targets turns PX into the soft targets, in place. A row with no mass gets the Origin.
func (s *Sums) Targets() linalg.Matrix {
	d := s.PX.Cols
	for m, rho := range s.Rho {
		row := s.PX.Data[m*d:][:d]
		for k, o := range s.Origin {
			if rho > 0 {
				row[k] /= rho
			}
			row[k] += o
		}
	}
	return s.PX
}

// Reset indexes copies of the two sets.
func (e *EStep) Reset(ctx context.Context, fixed, moving linalg.Matrix, threads int) error {
	if err := checkPoints("fixed set", fixed); err != nil {
		return err
	}
	if err := checkPoints("moving set", moving); err != nil {
		return err
	}
	if fixed.Cols != moving.Cols {
		return fmt.Errorf("cpd: the fixed set has dimension %d and the moving set %d", fixed.Cols, moving.Cols)
	}
	copied := func(i int, m linalg.Matrix) linalg.Matrix {
		e.copies[i] = append(e.copies[i][:0], m.Data...)
		return linalg.Matrix{Rows: m.Rows, Cols: m.Cols, Data: e.copies[i]}
	}
	x, err := spatial.New(ctx, copied(0, fixed), threads)
	if err != nil {
		return err
	}
	var y *spatial.Tree
	if slices.Equal(fixed.Data, moving.Data) { // a set that explains itself
		y = x.Clone()
		y.Points = copied(1, x.Points)
	} else if y, err = spatial.New(ctx, copied(1, moving), threads); err != nil {
		return err
	}
	e.fixed, e.fixedBoxes, e.moving = x, leafBoxes(e.fixedBoxes.Data, x.Points), spatial.NewReach(y)
	e.origin, e.extent2, e.blocks, e.singleBlocks = spatial.Centroid(fixed), 0, e.blocks[:0], e.singleBlocks[:0]
	for i := range fixed.Rows {
		e.extent2 = max(e.extent2, spatial.Distance2(e.origin, fixed.Row(i)))
	}
	blocks := e.moving.Blocks()
	e.total, e.handicap = buffer.Zeroed(e.total, blocks*max(moving.Cols+1, len(kernel.Block{}))*kernel.Lanes), buffer.Zeroed(e.handicap, blocks)
	// Enough chunks to share out, each long enough to dwarf its merge.
	e.chunkLeaves = min(max(e.fixedBoxes.Rows/16, 16), 64)
	// A thread has two slots, each with sums and a group's kernel values, in both precisions.
	affordable := scratchBudget / 24 / (len(e.total) + blocks*kernel.Group*kernel.Lanes)
	e.threads = parallel.Workers(threads, min(affordable, e.chunks()))
	for len(e.workers) < parallel.Slots(e.threads, e.chunks()) {
		e.workers = append(e.workers, &columns{EStep: e})
	}
	for _, c := range e.workers {
		c.touched, c.sums, c.singleSums, c.spread = buffer.Zeroed(c.touched, blocks), c.sums[:0], c.singleSums[:0], 0
	}
	return nil
}

func leafBoxes(old []float64, p linalg.Matrix) linalg.Matrix {
	boxes, size := linalg.Matrix{Rows: (p.Rows-1)/kernel.Lanes + 1, Cols: 2 * p.Cols}, kernel.Lanes*p.Cols
	boxes.Data = buffer.Zeroed(old, boxes.Rows*boxes.Cols)
	for leaf := range boxes.Rows {
		kernel.Bound(boxes.Row(leaf), p.Data[leaf*size:min(len(p.Data), (leaf+1)*size)])
	}
	return boxes
}

func (e *EStep) chunks() int { return (e.fixedBoxes.Rows + e.chunkLeaves - 1) / e.chunkLeaves }

// Run sets the sums, in their own storage.
func (e *EStep) Run(ctx context.Context, m Mixture, sums *Sums) error {
	count, dim := e.moving.Points.Rows, e.moving.Points.Cols
	if err := m.check(e.fixed.Points.Rows, count, dim); err != nil {
		return err
	}
	e.move(m)
	sums.Eta = buffer.Zeroed(sums.Eta, e.fixed.Points.Rows)
	logOutlier := m.logOutlierTerm(e.fixed.Points.Rows)
	p := pass{
		scale:      1 / (2 * m.Variance),
		logOutlier: logOutlier, outlier: math.Exp(logOutlier),
		logCut: math.Log(m.Tolerance) - math.Log(float64(count)),
		counts: m.Counts,
		eta:    sums.Eta,
	}
	if s, ok := e.singleFor(m, p); ok {
		quick := p
		quick.isSingle, quick.single, quick.logCut = true, s, p.logCut-math.Ln2
		e.packSingle(m, s.unit)
		if done, err := e.sum(ctx, quick, sums); done || err != nil {
			return err
		}
	}
	e.pack(m)
	_, err := e.sum(ctx, p, sums)
	return err
}

// sum makes one pass over P. It is not done if single precision proves too coarse.
func (e *EStep) sum(ctx context.Context, p pass, sums *Sums) (done bool, err error) {
	count, dim := e.moving.Points.Rows, e.moving.Points.Cols
	spread, tooDeep := 0.0, false
	clear(e.total)
	err = parallel.Fold(ctx, e.threads, e.chunks(), func(slot, chunk int) {
		first := chunk * e.chunkLeaves
		e.workers[slot].run(ctx, p, first, min(first+e.chunkLeaves, e.fixedBoxes.Rows))
	}, func(slot, _ int) {
		spread += e.workers[slot].drain(e.total)
		tooDeep = tooDeep || e.workers[slot].tooDeep
	})
	if err != nil || tooDeep {
		return false, err
	}
	mass, length, channels := 1.0, 1.0, p.channels(dim)
	if p.isSingle {
		mass, length = p.countUnit, 1/p.unit
	}
	sums.Rho, sums.Origin, sums.Spread = buffer.Zeroed(sums.Rho, count), e.origin, spread*length*length
	sums.PX = linalg.Matrix{Rows: count, Cols: dim, Data: buffer.Zeroed(sums.PX.Data, count*dim)}
	for i, row := range e.moving.Rows {
		lane, px := e.total[i/kernel.Lanes*channels*kernel.Lanes+i%kernel.Lanes:], sums.PX.Data[int(row)*dim:][:dim]
		for k := range px {
			px[k] = lane[k*kernel.Lanes] * mass * length
		}
		sums.Rho[row] = lane[(channels-1)*kernel.Lanes] * mass
	}
	return true, nil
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
	if len(e.blocks) == 0 {
		e.blocks = buffer.Zeroed(e.blocks, e.moving.Blocks()*(dim+1)*kernel.Lanes)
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
