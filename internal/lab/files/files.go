// Package files carries the lab's point sets to and from the disk.
package files

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/acpd-go/acpd/linalg"
	"github.com/acpd-go/acpd/pointio"
)

// Read returns the points of a file of any format.
func Read(path string) (linalg.Matrix, error) {
	points, _, err := ReadMesh(path)
	return points, err
}

// ReadMesh returns its triangles too, if it has any.
func ReadMesh(path string) (linalg.Matrix, [][3]int, error) {
	format, err := pointio.FormatOf(path)
	if err != nil {
		return linalg.Matrix{}, nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return linalg.Matrix{}, nil, err
	}
	defer file.Close()
	cloud, err := pointio.Read(file, format, pointio.ReadOptions{Name: path})
	if err != nil {
		return linalg.Matrix{}, nil, err
	}
	return linalg.Matrix{Rows: len(cloud.Coords()) / cloud.Dim(), Cols: cloud.Dim(), Data: cloud.Coords()}, cloud.Triangles(), nil
}

// ReadMatched returns a public pair whose rows correspond.
func ReadMatched(dataDir, name string) (moving, truth linalg.Matrix, err error) {
	stem := filepath.Join(dataDir, "pairs", name)
	if moving, err = Read(stem + ".moving.csv"); err == nil {
		truth, err = Read(stem + ".fixed.csv")
	}
	if err == nil && (moving.Rows != truth.Rows || moving.Cols != truth.Cols) {
		err = fmt.Errorf("%s: the sets are %d×%d and %d×%d, so their rows do not match", stem, moving.Rows, moving.Cols, truth.Rows, truth.Cols)
	}
	return moving, truth, err
}

// Write saves points, and the triangles of a 3D mesh if there are any, in the
// format that path names.
func Write(path string, points linalg.Matrix, triangles [][3]int) error {
	format, err := pointio.FormatOf(path)
	if err != nil {
		return err
	}
	cloud, err := cloudOf(points, triangles)
	if err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = cloud.Write(file, format, pointio.WriteOptions{})
	return errors.Join(err, file.Close())
}

// cloudOf goes through OBJ, since only a file can give a cloud faces.
func cloudOf(points linalg.Matrix, triangles [][3]int) (*pointio.Cloud, error) {
	if triangles == nil {
		return pointio.New(points.Cols, points.Data)
	}
	var text []byte
	for i := range points.Rows {
		text = fmt.Appendf(text, "v %v %v %v\n", points.At(i, 0), points.At(i, 1), points.At(i, 2))
	}
	for _, t := range triangles {
		text = fmt.Appendf(text, "f %d %d %d\n", t[0]+1, t[1]+1, t[2]+1)
	}
	return pointio.Read(bytes.NewReader(text), pointio.OBJ, pointio.ReadOptions{})
}
