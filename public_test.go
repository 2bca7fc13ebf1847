package acpd_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/internal/lab/files"
	"github.com/acpd-go/acpd/internal/lab/fixture"
)

// The limits are about a third over what the default reaches.
func TestRealCases(t *testing.T) {
	skipIfShort(t)
	data := os.Getenv("ACPD_DATA")
	if data == "" {
		t.Skip("ACPD_DATA is not set")
	}
	for name, limit := range map[string]float64{
		"body-pose/050-to-056": 0.06, "cuts/cat8": 0.03, "embryo/1009L1-to-1010L2-095": 0.3, "lung/copd1": 0.035, "tooth/H16-to-S08": 0.27, "room/2-47-to-13": 0.11,
	} {
		t.Run(name, func(t *testing.T) {
			c := fixture.Must(files.ReadCase(filepath.Join(data, "cases", name)))
			fixed, fixedFaces, err := files.ReadMesh(filepath.Join(c.Dir, c.Fixed))
			moving, movingFaces, other := files.ReadMesh(filepath.Join(c.Dir, c.Moving))
			if err != nil || other != nil {
				t.Fatal(err, other)
			}
			options := []acpd.Option{acpd.WithTriangles(fixedFaces, movingFaces)}
			if slices.Contains(c.Flags, "rigid") {
				options = append(options, acpd.WithModel(acpd.ModelRigid))
			}
			res := fixture.Must(acpd.Register(context.Background(), points(fixed), points(moving), options...))
			wantNear(t, apply(t, res.Transform, c.Judged), c.Truth, limit)
		})
	}
}
