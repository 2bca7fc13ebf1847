package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/pointio"
)

type applyJob struct {
	*job
	transform, in, out, jacobian file
	columns                      string
	inverse                      bool
	keepsFrame                   bool // the transform is a matrix, which states none
}

func defineApply(f *flags, j *job) func(context.Context) error {
	a := &applyJob{job: j}
	f.section("Flags")
	f.file(&a.transform, "-transform T.json", reads|required, transformHelp)
	f.file(&a.in, "-in P", reads|required|ofPoints|inPlace, "points or a mesh, in the moving set's units")
	f.file(&a.out, "-out O", writes|required|ofPoints|inPlace, "the same, moved")
	f.toggle(&a.inverse, "-inverse", "go from the fixed set's space to the moving set's;\nexits with 3 if some points have no inverse")
	f.file(&a.jacobian, "-jacobian FILE.csv", writes, "write each row's determinant: the change of volume")
	f.columns(&a.columns, "-columns C", columnsHelp)
	f.toggle(&j.quiet, "-quiet", "print only errors and warnings")
	return func(ctx context.Context) error {
		if err := j.checkFiles(f.files); err != nil {
			return err
		}
		return a.run(ctx)
	}
}

func (a *applyJob) run(ctx context.Context) error {
	saved, err := a.readTransform(&a.transform)
	if err != nil {
		return err
	}
	cloud, err := a.readChosen(&a.in, a.columns)
	if err != nil {
		return err
	}
	t, err := saved.forPoints(cloud.Dim(), &a.in, &a.transform)
	if err != nil {
		return err
	}
	a.keepsFrame = saved.matrix.Rows > 0
	c, err := a.carry(t, cloud)
	if err != nil {
		return err
	}
	if err := a.commit(ctx); err != nil {
		return err
	}

	a.say("Moved %s; %d lay outside the region that the transform was fitted on.", counted(c.set.Len(), "point"), c.outside)
	if c.outside > 0 {
		a.say("Out there the map is a smooth guess, which no data supports.")
	}
	if c.frames != "" {
		a.say("%s.", c.frames)
	}
	if c.stuck == nil {
		return nil
	}
	for k, i := range c.stuck.Rows {
		c.stuck.Rows[k] = c.set.fileRow(i)
	}
	return fmt.Errorf("%s: %w: %s had no inverse (%s); %s holds the closest found",
		c.set.name, acpd.ErrNotInvertible, counted(len(c.stuck.Rows), "point"), rowList(c.stuck.Rows), a.out.name())
}

// carried is what there is to say of a cloud that has gone through a transform.
type carried struct {
	set     pointSet
	outside int
	stuck   *acpd.NotInvertibleError
	frames  string // empty if the frame never changed
}

// carry moves a cloud of t's dimension, and plans the outputs.
func (a *applyJob) carry(t *acpd.Transform, cloud *pointio.Cloud) (c carried, err error) {
	if err := a.planCloud(&a.out, cloud); err != nil {
		return c, err
	}
	fromRAS, toRAS := t.RAS()
	if a.keepsFrame {
		fromRAS, toRAS = inRAS(cloud), inRAS(cloud)
	}
	move, jacobians := t.Apply, forwardJacobians(t)
	if a.inverse {
		fromRAS, toRAS, move, jacobians = toRAS, fromRAS, t.Invert, inverseJacobians(t)
	}
	if c.frames, err = reframe(&a.in, cloud, fromRAS); err != nil {
		return c, err
	} else if c.frames != "" {
		c.frames += fmt.Sprintf(" for the transform; the output is in %s", frameOf(toRAS))
	} else if fromRAS != toRAS {
		c.frames = fmt.Sprintf("The input is in %s and the output in %s", frameOf(fromRAS), frameOf(toRAS))
	}
	if c.set, err = a.usable(&a.in, cloud); err != nil {
		return c, err
	}

	a.doing("moving " + counted(c.set.Len(), "point"))
	moved, err := move(c.set.Points)
	if err != nil && !errors.As(err, &c.stuck) {
		return c, c.set.blame(err)
	}
	if c.outside, err = a.examine(t, c.set, moved, c.stuck != nil); err != nil {
		return c, c.set.blame(err)
	}
	if err := cloud.Move(c.set.spread(moved), jacobians); err != nil {
		return c, fmt.Errorf("%s: %w", c.set.name, err)
	}
	relabel(cloud, toRAS)
	return c, nil
}

// examine plans -jacobian and counts the points outside. Both look at the
// transform on its moving side, which under -inverse is where the points end up.
func (a *applyJob) examine(t *acpd.Transform, set pointSet, moved acpd.Points, stuck bool) (outside int, err error) {
	sources := set.Points
	if a.inverse {
		sources = moved
	}
	if a.jacobian.given() {
		determinants, err := t.Determinants(sources)
		if err != nil {
			return 0, err
		}
		for i := 0; a.inverse && i < len(determinants); i++ {
			determinants[i] = 1 / determinants[i]
			// Points with no inverse end the command with an error of their own.
			if math.IsInf(determinants[i], 0) && !stuck {
				return 0, fmt.Errorf("-jacobian: the inverse's determinant at row %d overflows: the transform flattens space there, or its two scales are too far apart", i)
			}
		}
		a.plan(&a.jacobian, func(w *bufio.Writer) error { writeDeterminants(w, set, determinants); return nil })
	}
	if a.quiet {
		return 0, nil
	}
	return t.Outside(sources)
}

func forwardJacobians(t *acpd.Transform) pointio.Jacobians {
	return func(from, _ []float64) ([]float64, error) {
		return t.Jacobians(acpd.Points{Dim: t.Dim(), Coords: from})
	}
}

func inverseJacobians(t *acpd.Transform) pointio.Jacobians {
	d := t.Dim()
	identity := linalg.Identity(d)
	return func(_, to []float64) ([]float64, error) {
		jacobians, err := t.Jacobians(acpd.Points{Dim: d, Coords: to})
		if err != nil {
			return nil, err
		}
		for i := 0; i < len(jacobians); i += d * d {
			inverse, err := linalg.LeastSquares(linalg.Matrix{Rows: d, Cols: d, Data: jacobians[i : i+d*d]}, identity)
			if err != nil {
				return nil, err
			}
			copy(jacobians[i:], inverse.Data)
		}
		return jacobians, nil
	}
}
