package pointio_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/acpd-go/acpd/pointio"
)

// A spreadsheet with semicolons and decimal commas needs no settings.
func ExampleRead() {
	const file = "Name;X (mm);Y (mm)\nnose;1,5;2\nchin;0,25;-3\n"
	cloud, err := pointio.Read(strings.NewReader(file), pointio.CSV, pointio.ReadOptions{Name: "face.csv"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cloud.Dim(), cloud.Coords())
	// Output: 2 [1.5 2 0.25 -3]
}

// A shear moves the triangle and turns its normal. The rest of the file stays.
func ExampleCloud_Move() {
	const file = "v 0 0 0\nv 4 0 0\nv 0 4 0\nvn 0 0 5\nusemtl skin\nf 1//1 2//1 3//1\n"
	cloud, err := pointio.Read(strings.NewReader(file), pointio.OBJ, pointio.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	var moved []float64
	for p := cloud.Coords(); len(p) > 0; p = p[3:] {
		moved = append(moved, p[0], p[1], p[2]+0.75*p[0])
	}
	err = cloud.Move(moved, func(from, _ []float64) (jacobians []float64, _ error) {
		for range len(from) / 3 {
			jacobians = append(jacobians, 1, 0, 0, 0, 1, 0, 0.75, 0, 1)
		}
		return jacobians, nil
	})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := cloud.Write(os.Stdout, pointio.OBJ, pointio.WriteOptions{}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// v 0 0 0
	// v 4 0 3
	// v 0 4 0
	// vn -3 0 4
	// usemtl skin
	// f 1//1 2//1 3//1
}

// Another format takes what it can hold, and the warnings name the rest.
func ExampleCloud_Write() {
	const file = "COFF\n3 1 0\n0 0 0 255 0 0\n1 0 0 0 255 0\n0 1 0 0 0 255\n3 0 1 2\n"
	cloud, err := pointio.Read(strings.NewReader(file), pointio.OFF, pointio.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	warnings, err := cloud.Write(os.Stdout, pointio.CSV, pointio.WriteOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(warnings)
	// Output:
	// x,y,z,red,green,blue
	// 0,0,0,255,0,0
	// 1,0,0,0,255,0
	// 0,1,0,0,0,255
	// [CSV cannot hold, and so leaves out, the 1 face]
}
