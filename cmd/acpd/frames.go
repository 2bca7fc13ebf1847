package main

import (
	"fmt"
	"slices"

	"github.com/acpd-go/acpd/pointio"
)

// The anatomical frames RAS and LPS differ in the signs of x and y. A file that
// states neither counts as LPS, as it does in 3D Slicer.

func inRAS(cloud *pointio.Cloud) bool {
	return cloud.Frame() == pointio.RAS && (cloud.Dim() == 2 || cloud.Dim() == 3)
}

func frameOf(ras bool) pointio.Frame {
	if ras {
		return pointio.RAS
	}
	return pointio.LPS
}

// relabel makes a cloud state the frame that its numbers are now in. One that
// states none, and is in LPS, is left so.
func relabel(cloud *pointio.Cloud, ras bool) {
	if inRAS(cloud) != ras {
		cloud.SetFrame(frameOf(ras))
	}
}

// reframe brings a cloud's points and normals into a frame. If they were in the
// other, it says so in the note.
func reframe(f *file, cloud *pointio.Cloud, ras bool) (note string, err error) {
	d := cloud.Dim()
	if inRAS(cloud) == ras || d != 2 && d != 3 {
		return "", nil
	}
	note = fmt.Sprintf("%s was brought from %s into %s", f.name(), frameOf(!ras), frameOf(ras))
	if cloud.Frame() == "" {
		note += " (it states no frame)"
	}
	turned := slices.Clone(cloud.Coords())
	for i := 0; i < len(turned); i += d {
		turned[i], turned[i+1] = 0-turned[i], 0-turned[i+1] // never −0
	}
	err = cloud.Move(turned, func(from, _ []float64) ([]float64, error) {
		jacobians := make([]float64, len(from)*d)
		for i := 0; i < len(jacobians); i += d * d {
			for k, sign := range []float64{-1, -1, 1}[:d] {
				jacobians[i+k*d+k] = sign
			}
		}
		return jacobians, nil
	})
	if err != nil {
		return "", fmt.Errorf("%s: %w", f.name(), err)
	}
	relabel(cloud, ras)
	return note, nil
}
