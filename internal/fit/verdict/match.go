package verdict

import (
	"context"
	"math"

	"github.com/acpd-go/acpd/internal/geom/normalize"
	"github.com/acpd-go/acpd/internal/geom/spatial"
	"github.com/acpd-go/acpd/internal/geom/warp"
	"github.com/acpd-go/acpd/internal/num/parallel"
	"github.com/acpd-go/acpd/linalg"
)

// rivals is how many fixed points are weighed as the partner of a registered one.
const rivals = 8

// Found takes a registered row's partner. It may be called from several goroutines.
type Found func(row, fixed int, distance, confidence float64)

// Match calls found once for each registered row, with the nearest fixed row.
func (j Judge) Match(ctx context.Context, registered, fixed linalg.Matrix, found Found) error {
	m, err := j.newMatcher(ctx, fixed)
	if err != nil {
		return err
	}
	return m.each(ctx, registered, func(row int, near []spatial.Neighbour) { m.tell(found, row, near[0], near) })
}

// OneToOne calls found for the registered rows that get a partner of their own.
// The pairs are those within reach with the least sum of squared distances,
// where going without a partner costs as much as one at the edge of reach.
func (j Judge) OneToOne(ctx context.Context, registered, fixed linalg.Matrix, found Found) error {
	m, err := j.newMatcher(ctx, fixed)
	if err != nil {
		return err
	}
	// The residual goes by the typical pair, and in a sparse set the worst lie much further apart.
	reach := max(m.reach, min(9*j.Residual/m.frame.Scale, 2*m.spacing))
	offers := make([][rivals]offer, registered.Rows)
	err = m.each(ctx, registered, func(row int, near []spatial.Neighbour) {
		for k, n := range near {
			offers[row][k] = offer{int32(n.Index), float32(max(0, 1-n.Distance2/(reach*reach)))}
		}
	})
	if err != nil {
		return err
	}
	partners, err := assign(ctx, offers, fixed.Rows)
	if err != nil {
		return err
	}
	return m.each(ctx, registered, func(row int, near []spatial.Neighbour) {
		for _, n := range near {
			if n.Index == int(partners[row]) {
				m.tell(found, row, n, near)
			}
		}
	})
}

// matcher finds the fixed points near registered ones.
type matcher struct {
	target
	frame   warp.Frame
	threads int
}

func (j Judge) newMatcher(ctx context.Context, fixed linalg.Matrix) (m matcher, err error) {
	m.frame, m.threads = j.frameOf(fixed), j.Threads
	m.target, err = j.newTarget(ctx, m.frame, fixed, fixed.Rows)
	return m, err
}

// each visits every registered row with its rivals, nearest first.
func (m matcher) each(ctx context.Context, registered linalg.Matrix, visit func(row int, near []spatial.Neighbour)) error {
	d := registered.Cols
	return parallel.Ranges(ctx, m.threads, registered.Rows, batch, func(lo, hi int) {
		queries := normalize.Into(m.frame, linalg.Matrix{Rows: hi - lo, Cols: d, Data: registered.Data[lo*d : hi*d]})
		var buffer [rivals]spatial.Neighbour
		for i := range queries.Rows {
			visit(lo+i, m.Neighbours(buffer[:], queries.Row(i)))
		}
	})
}

// tell reports a partner. The confidence is its Gaussian weight over the sum of
// its rivals' and of the weight at the edge of reach, which stands for having none.
func (m matcher) tell(found Found, row int, partner spatial.Neighbour, near []spatial.Neighbour) {
	// Reach is three residuals, and a residual is √d σ.
	scale := 9 * float64(m.Points.Cols) / (2 * m.reach * m.reach)
	total := math.Exp(scale * (partner.Distance2 - m.reach*m.reach))
	for _, n := range near {
		total += math.Exp(scale * (partner.Distance2 - n.Distance2))
	}
	found(row, int(m.Rows[partner.Index]), m.frame.Scale*math.Sqrt(partner.Distance2), 1/total)
}
