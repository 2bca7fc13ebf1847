package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/pointio"
)

// inputs is all that register reads.
type inputs struct {
	cloud         *pointio.Cloud // the moving file, which becomes the output
	fixed, moving side
	options       []acpd.Option // what the files hold besides the two sets' points
	truth         *truth
	reframed      []string // every change of frame, in words
}

// side is one of the two sets.
type side struct {
	pointSet
	landmarks pointSet
	withheld  []int // the rows of the file that move, but have no say
	columns   string
	ras       bool
}

func (r *registerJob) readInputs() (in *inputs, err error) {
	in = new(inputs)
	in.fixed.columns, in.moving.columns = cmp.Or(r.fixedColumns, r.columns), cmp.Or(r.movingColumns, r.columns)
	r.doubtColumns(r.columns, &r.fixed, &r.moving)
	r.doubtColumns(r.fixedColumns, &r.fixed)
	r.doubtColumns(r.movingColumns, &r.moving)
	awaitFixed := r.readAhead(&r.fixed, pointio.ReadOptions{Columns: in.fixed.columns})
	if in.cloud, err = r.readMoving(&in.moving); err != nil {
		return nil, err
	}
	if err := r.planCloud(&r.out, in.cloud); err != nil {
		return nil, err
	}
	fixed, err := r.readSet(&in.fixed, &r.fixed, awaitFixed)
	if err != nil {
		return nil, err
	}
	if in.fixed.Dim != in.moving.Dim {
		return nil, fmt.Errorf("dimensions differ: %d in %v, %d in %v", in.fixed.Dim, &r.fixed, in.moving.Dim, &r.moving)
	}
	in.cloud.AdoptSpace(fixed)
	if in.fixed.ras != in.moving.ras {
		in.reframed = []string{fmt.Sprintf("the moving set is in %s; the fixed set and the output are in %s", frameOf(in.moving.ras), frameOf(in.fixed.ras))}
	}
	in.options = append(in.options, acpd.WithRAS(in.fixed.ras, in.moving.ras))
	sources := [2]source{{fixed, in.fixed.pointSet}, {in.cloud, in.moving.pointSet}}
	if r.method != acpd.MethodPaper {
		in.options = append(in.options, acpd.WithNormals(sources[0].normals(), sources[1].normals()))
		in.options = append(in.options, acpd.WithTriangles(in.fixed.renumber(fixed.Triangles()), in.moving.renumber(in.cloud.Triangles())))
	}
	if err := r.readGuidance(in, sources); err != nil {
		return nil, err
	}
	if r.fixedLandmarks.given() {
		if err := r.readLandmarks(in); err != nil {
			return nil, err
		}
	}
	from, err := r.readStart(in.moving.Dim)
	if err != nil {
		return nil, err
	}
	if from != nil || r.sequence {
		in.options = append(in.options, acpd.WithStart(from))
	}
	if r.truth.given() {
		if in.truth, err = r.readTruth(in); err != nil {
			return nil, err
		}
	}
	return in, nil
}

// readStart returns the transform to begin from, or nil.
func (r *registerJob) readStart(dim int) (*acpd.Transform, error) {
	if r.start.loaded != nil || !r.start.given() {
		return r.start.loaded, nil
	}
	saved, err := r.readTransform(&r.start.file)
	if err != nil {
		return nil, err
	}
	return saved.forPoints(dim, &r.moving, &r.start.file)
}

func (r *registerJob) readMoving(s *side) (*pointio.Cloud, error) {
	return r.readSet(s, &r.moving, func() (*pointio.Cloud, error) {
		return r.readCloud(&r.moving, pointio.ReadOptions{Columns: s.columns})
	})
}

// readSet fills s from the cloud that read returns.
func (r *registerJob) readSet(s *side, f *file, read func() (*pointio.Cloud, error)) (*pointio.Cloud, error) {
	cloud, err := read()
	if errors.Is(err, pointio.ErrColumns) {
		flag := "-fixed-columns"
		if f == &r.moving {
			flag = "-moving-columns"
		}
		err = fmt.Errorf("%w\n(%s chooses for this set alone)", err, flag)
	}
	if err != nil {
		return nil, err
	}
	if err := oneSpecimen(f, cloud); err != nil {
		return nil, err
	}
	s.ras = inRAS(cloud)
	if s.pointSet, err = r.usable(f, cloud); err != nil {
		return nil, err
	}
	return cloud, r.withhold(s, f, cloud)
}

func oneSpecimen(f *file, cloud *pointio.Cloud) error {
	if n := cloud.Specimens(); n > 1 {
		return fmt.Errorf("%v: holds %d specimens, which would be registered as one shape; put each in a file of its own", f, n)
	}
	return nil
}

// readCompanion reads landmarks or the truth with the columns of their set, if
// those suit the file, and brings them into that set's frame.
func (r *registerJob) readCompanion(in *inputs, f *file, s side) (acpd.Points, error) {
	cloud, err := r.companionCloud(in, f, s)
	if err != nil {
		return acpd.Points{}, err
	}
	return pointsOf(cloud), nil
}

func (r *registerJob) companionCloud(in *inputs, f *file, s side) (*pointio.Cloud, error) {
	cloud, err := r.readCloud(f, pointio.ReadOptions{Columns: s.columns, Companion: true})
	if err != nil {
		return nil, err
	}
	if err := oneSpecimen(f, cloud); err != nil {
		return nil, err
	}
	if cloud.Dim() != s.Dim {
		return nil, fmt.Errorf("dimensions differ: %d in %v, %d in the sets", cloud.Dim(), f, s.Dim)
	}
	note, err := reframe(f, cloud, s.ras)
	if note != "" {
		in.reframed = append(in.reframed, note)
	}
	return cloud, err
}

func (r *registerJob) readLandmarks(in *inputs) error {
	fixedCloud, err := r.companionCloud(in, &r.fixedLandmarks, in.fixed)
	if err != nil {
		return err
	}
	movingCloud, err := r.companionCloud(in, &r.movingLandmarks, in.moving)
	if err != nil {
		return err
	}
	fixed, moving := pointsOf(fixedCloud), pointsOf(movingCloud)
	if fixed.Len() != moving.Len() {
		return fmt.Errorf("%v has %s but %v has %d; landmarks pair up row by row, or by label if both files have the same ones",
			&r.fixedLandmarks, counted(fixed.Len(), "row"), &r.movingLandmarks, moving.Len())
	}
	moving = r.pairByLabel(moving, labelsOf(fixedCloud), labelsOf(movingCloud))
	aside := notFinite(fixed, moving)
	if len(aside) == fixed.Len() {
		return fmt.Errorf("%v and %v: no pair of landmarks is finite", &r.fixedLandmarks, &r.movingLandmarks)
	}
	if len(aside) > 0 {
		r.warn("dropped %s with missing or non-finite coordinates (%s)", counted(len(aside), "landmark pair"), rowList(aside))
	}
	in.fixed.landmarks, in.moving.landmarks = without(fixed, aside, r.fixedLandmarks.name()), without(moving, aside, r.movingLandmarks.name())
	in.options = append(in.options, acpd.WithLandmarks(in.fixed.landmarks.Points, in.moving.landmarks.Points))
	return nil
}

// blame finds the file that an error of Register is about.
func (in *inputs) blame(err error) error {
	for name, s := range map[string]side{"fixed": in.fixed, "moving": in.moving} {
		for part, set := range map[string]pointSet{"set": s.pointSet, "weights": s.pointSet, "features": s.pointSet, "landmarks": s.landmarks} {
			if strings.Contains(err.Error(), ": "+name+" "+part+": ") {
				return set.blame(err)
			}
		}
	}
	return err
}
