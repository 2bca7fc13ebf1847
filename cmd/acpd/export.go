package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/cmd/acpd/internal/export"
)

type exportJob struct {
	*job
	transform, out, like file
	spacing              float64
	inverse              bool

	saved *acpd.Transform
	warp  export.Warp
}

func defineExport(f *flags, j *job) func(context.Context) error {
	e := &exportJob{job: j}
	f.section("Flags")
	f.file(&e.transform, "-transform T.json", reads|required, transformHelp)
	f.file(&e.out, "-out F", writes|required|packsItself, "a linear model as .txt (4x4) or ITK's .tfm; any model\nas a displacement field, .nrrd or .nii.gz")
	f.toggle(&e.inverse, "-inverse", "go from the fixed set's space to the moving set's,\nas 3D Slicer and ITK's resampling expect")
	f.file(&e.like, "-like IMAGE", reads, "put the field on the grid of an NRRD, NIfTI or\nMetaImage file, not round the data")
	f.value("-spacing S", "the distance between nodes, for a grid round the data", func(text string) (err error) {
		if e.spacing, err = parseFloat(text); err == nil && !(e.spacing > 0 && e.spacing <= math.MaxFloat64) {
			err = errors.New("not a positive length")
		}
		return err
	})
	f.toggle(&j.quiet, "-quiet", "print only errors and warnings")
	return func(ctx context.Context) error {
		write, err := e.chooseFormat()
		if err != nil {
			return err
		}
		if err := j.checkFiles(f.files); err != nil {
			return err
		}
		saved, err := j.readTransform(&e.transform)
		if err != nil {
			return err
		}
		e.saved = saved.Transform
		if e.warp, err = export.NewWarp(e.saved, e.inverse); err != nil {
			return e.transform.failed(err)
		}
		return write(ctx)
	}
}

// chooseFormat returns the function that writes what -out asks for.
func (e *exportJob) chooseFormat() (func(context.Context) error, error) {
	if e.like.given() && e.spacing > 0 {
		return nil, misuse("-like and -spacing both choose the grid; give one")
	}
	write, leastDim := export.Matrix.WriteText, 1
	switch name := strings.ToLower(e.out.path); {
	case strings.HasSuffix(name, ".nrrd"):
		return func(ctx context.Context) error { return e.writeField(ctx, export.NRRD) }, nil
	case strings.HasSuffix(name, ".nii.gz"):
		return func(ctx context.Context) error { return e.writeField(ctx, export.NIfTI) }, nil
	case strings.HasSuffix(name, ".tfm"):
		write, leastDim = export.Matrix.WriteITK, 2
	case !strings.HasSuffix(name, ".txt") && name != "-":
		return nil, misuse("%v: export writes .txt or .tfm (a matrix), or .nrrd or .nii.gz (a displacement field)", &e.out)
	}
	if e.like.given() || e.spacing > 0 {
		return nil, misuse("%v is a matrix, which has no grid; -like and -spacing go with .nrrd or .nii.gz", &e.out)
	}
	return func(ctx context.Context) error { return e.writeMatrix(ctx, write, leastDim) }, nil
}

func (e *exportJob) checkDim(least int) error {
	if d := e.saved.Dim(); d < least || d > 3 {
		return fmt.Errorf("%v is %dD, and %v holds %dD to 3D", &e.transform, d, &e.out, least)
	}
	return nil
}

func (e *exportJob) direction() string {
	if e.inverse {
		return "from the fixed set's space to the moving set's"
	}
	return "from the moving set's space to the fixed set's"
}

// sayFrame tells of a side in RAS, whose numbers are not those in the file.
func (e *exportJob) sayFrame(inFile string) {
	if from, to := e.saved.RAS(); from || to {
		name := map[bool]string{false: "LPS", true: "RAS"}
		e.say("The moving set is in %s and the fixed set in %s; the file works in %s.", name[from], name[to], inFile)
	}
}

const itkFrame = "LPS on both sides, as ITK does"

func (e *exportJob) writeMatrix(ctx context.Context, write func(export.Matrix, io.Writer) error, leastDim int) error {
	if err := e.checkDim(leastDim); err != nil {
		return err
	}
	matrix, err := e.warp.Matrix()
	if err != nil {
		return e.transform.failed(err)
	}
	e.plan(&e.out, func(w *bufio.Writer) error { return write(matrix, w) })
	if err := e.commit(ctx); err != nil {
		return err
	}
	e.say("Wrote the matrix that carries points %s.", e.direction())
	if strings.EqualFold(filepath.Ext(e.out.path), ".tfm") {
		e.sayFrame(itkFrame)
	} else {
		e.sayFrame("each set's own numbers")
	}
	return nil
}

// coarseShare is the error, as a share of the data's size, that earns a warning.
const coarseShare = 0.01

func (e *exportJob) writeField(ctx context.Context, format export.FieldFormat) error {
	if err := e.checkDim(2); err != nil {
		return err
	}
	field, err := e.planField(format)
	if err != nil {
		return err
	}
	field.Progress = func(share float64) { e.doing(fmt.Sprintf("writing the field: %.0f%%", 100*share)) }
	e.plan(&e.out, func(w *bufio.Writer) error { return field.Write(ctx, w) })
	if err := e.commit(ctx); err != nil {
		return err
	}

	e.say("Wrote the field that carries points %s: %v.", e.direction(), field.Grid)
	e.sayFrame(itkFrame)
	if worst := field.Error; worst.Meets && worst.Fitted < worst.Anywhere {
		e.say("The largest error that the grid adds is %.3g; where the transform was fitted, it is %.3g.", worst.Anywhere, worst.Fitted)
	} else {
		e.say("The largest error that the grid adds is %.3g.", worst.Anywhere)
	}
	if worst := field.Error; worst.Meets && worst.OnData > 0 {
		e.say("Near the patches' centres, a sample of the data, it is %.3g.", worst.OnData)
	}
	if e.like.given() && !field.Error.Meets {
		e.warn("the grid of %v misses the data; give the moving set's image, or with -inverse the fixed set's", &e.like)
	}
	if field.Error.Share > coarseShare {
		advice := "Try a smaller -spacing."
		if e.inverse {
			advice += " Where the map folds, its inverse jumps, and no grid follows that."
		}
		e.warn("the grid adds an error of up to %s of the data's size. %s", percent(field.Error.Share), advice)
	}
	if field.Stuck > 0 {
		e.warn("%d of %d nodes had no inverse; %s holds the closest found", field.Stuck, field.Nodes(), e.out.name())
	}
	return nil
}

func (e *exportJob) planField(format export.FieldFormat) (*export.Field, error) {
	if !e.like.given() {
		e.doing("choosing a grid")
		field, err := e.warp.FieldAround(e.spacing, format)
		switch {
		case errors.Is(err, export.ErrNoData):
			return nil, fmt.Errorf("%w; give the grid with -like IMAGE", e.transform.failed(err))
		case errors.Is(err, export.ErrTooLarge):
			return nil, fmt.Errorf("-spacing %g: %w; choose a wider spacing", e.spacing, err)
		case err != nil:
			return nil, e.out.failed(err)
		}
		return field, nil
	}
	r, _, err := e.open(&e.like)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	grid, err := export.ReadGrid(r, e.saved.Dim())
	if errors.Is(err, export.ErrTooLarge) {
		return nil, fmt.Errorf("%w; a field need not be as fine as its image, so use -spacing instead", e.like.failed(err))
	} else if err != nil {
		return nil, e.like.failed(err)
	}
	field, err := e.warp.Field(grid, format)
	if err != nil {
		return nil, e.out.failed(err)
	}
	return field, nil
}
