package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/pointio"
)

// inputs is all that register reads.
type inputs struct {
	cloud                           *pointio.Cloud // the moving file, which becomes the output
	fixed, moving                   pointSet
	fixedLandmarks, movingLandmarks pointSet
	truth                           *truth
}

func (r *registerJob) readInputs() (*inputs, error) {
	r.fixedColumns, r.movingColumns = cmp.Or(r.fixedColumns, r.columns), cmp.Or(r.movingColumns, r.columns)
	in := new(inputs)
	var err error
	if in.cloud, in.moving, err = r.readSet(&r.moving, r.movingColumns); err != nil {
		return nil, err
	}
	if err := r.planCloud(&r.out, in.cloud); err != nil {
		return nil, err
	}
	if _, in.fixed, err = r.readSet(&r.fixed, r.fixedColumns); err != nil {
		return nil, err
	}
	if in.fixed.Dim != in.moving.Dim {
		return nil, fmt.Errorf("dimensions differ: %d in %v, %d in %v", in.fixed.Dim, &r.fixed, in.moving.Dim, &r.moving)
	}
	if r.fixedLandmarks.given() {
		if err := r.readLandmarks(in); err != nil {
			return nil, err
		}
	}
	if r.truth.given() {
		if in.truth, err = r.readTruth(in); err != nil {
			return nil, err
		}
	}
	return in, nil
}

func (r *registerJob) readSet(f *file, columns string) (*pointio.Cloud, pointSet, error) {
	cloud, err := r.readCloud(f, columns)
	if errors.Is(err, pointio.ErrColumns) {
		err = fmt.Errorf("%w\n(%s-columns chooses for this file alone)", err, f.flag)
	}
	if err != nil {
		return nil, pointSet{}, err
	}
	set, err := r.usable(f, cloud)
	return cloud, set, err
}

// readCompanion reads landmarks or the truth with the columns of their set, or
// else, if the file lacks those and can be read twice, as any table is read.
func (r *registerJob) readCompanion(f *file, columns string, dim int) (acpd.Points, error) {
	cloud, err := r.readCloud(f, columns)
	if errors.Is(err, pointio.ErrColumns) && columns != "" {
		if info, statErr := os.Stat(f.path); statErr == nil && info.Mode().IsRegular() {
			cloud, err = r.readCloud(f, "")
		}
	}
	if err != nil {
		return acpd.Points{}, err
	}
	if cloud.Dim() != dim {
		return acpd.Points{}, fmt.Errorf("dimensions differ: %d in %v, %d in the sets", cloud.Dim(), f, dim)
	}
	return pointsOf(cloud), nil
}

func (r *registerJob) readLandmarks(in *inputs) error {
	fixed, err := r.readCompanion(&r.fixedLandmarks, r.fixedColumns, in.fixed.Dim)
	if err != nil {
		return err
	}
	moving, err := r.readCompanion(&r.movingLandmarks, r.movingColumns, in.moving.Dim)
	if err != nil {
		return err
	}
	if fixed.Len() != moving.Len() {
		return fmt.Errorf("%v has %s but %v has %d; landmarks pair up row by row",
			&r.fixedLandmarks, counted(fixed.Len(), "row"), &r.movingLandmarks, moving.Len())
	}
	aside := notFinite(fixed, moving)
	if len(aside) == fixed.Len() {
		return fmt.Errorf("%v and %v: no pair of landmarks is finite", &r.fixedLandmarks, &r.movingLandmarks)
	}
	if len(aside) > 0 {
		r.warn("dropped %s with missing or non-finite coordinates (%s)", counted(len(aside), "landmark pair"), rowList(aside))
	}
	in.fixedLandmarks, in.movingLandmarks = without(fixed, aside, r.fixedLandmarks.name()), without(moving, aside, r.movingLandmarks.name())
	return nil
}

// blame finds the file that an error of Register is about.
func (in *inputs) blame(err error) error {
	for name, set := range map[string]pointSet{
		"fixed set": in.fixed, "moving set": in.moving,
		"fixed landmarks": in.fixedLandmarks, "moving landmarks": in.movingLandmarks,
	} {
		if strings.Contains(err.Error(), ": "+name+": ") {
			return set.blame(err)
		}
	}
	return err
}
