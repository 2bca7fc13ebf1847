package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acpd-go/acpd/internal/lab/synth"
)

// goSandbox returns a sandbox and the module's root, if the go tool can be run.
func goSandbox(t *testing.T) (s *sandbox, root string) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	if err := exec.Command("go", "version").Run(); err != nil {
		t.Skip("cannot run the go tool:", err)
	}
	s = newSandbox(t)
	root, err := filepath.Abs("../..")
	s.check(err)
	return s, root
}

// execute runs a program in dir. The go tool builds for its own machine, with
// no cgo and no network.
func (s *sandbox) execute(dir, program string, args ...string) string {
	s.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "CGO_ENABLED=0", "GOOS=", "GOARCH=", "GOFLAGS=-buildvcs=false",
		"GOPROXY=off", "GOTOOLCHAIN=local", "GOWORK=off", "GOBIN="+s.dir)
	said, err := cmd.CombinedOutput()
	if err != nil {
		s.Fatalf("%s %s: %v\n%s", program, args, err, said)
	}
	return string(said)
}

const consumer = `package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/acpd-go/acpd"
	"github.com/acpd-go/acpd/pointio"
)

func main() {
	cloud, err := pointio.Read(strings.NewReader("10,20\n14,20\n10,23\n"), pointio.CSV, pointio.ReadOptions{})
	if err != nil {
		panic(err)
	}
	fixed, moving := acpd.Points{Dim: 2, Coords: cloud.Coords()}, acpd.Points{Dim: 2, Coords: []float64{0, 3, 4, 0, 0, 0}}
	res, err := acpd.Register(context.Background(), fixed, moving, acpd.WithModel(acpd.ModelRigid))
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.2f", res.Points.Coords)
}
`

func TestAnotherModuleVendorsTheLibrary(t *testing.T) {
	s, root := goSandbox(t)
	s.write("main.go", consumer)
	s.write("go.mod", fmt.Sprintf("module consumer\ngo 1.22\nrequire %s v0.0.0\nreplace %[1]s => %q\n", "github.com/acpd-go/acpd", root))
	s.execute(s.dir, "go", "mod", "vendor")
	if got, want := s.execute(s.dir, "go", "run", "-mod=vendor", "."), "[10.00 23.00 14.00 20.00 10.00 20.00]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestInstalledCommandRunsOutsideTheCheckout(t *testing.T) {
	s, root := goSandbox(t)
	s.execute(root, "go", "install", "./cmd/acpd")
	program := filepath.Join(s.dir, "acpd")
	if got := s.execute(s.dir, program, "version"); !strings.HasPrefix(got, "acpd ") {
		t.Errorf("the version is %q", got)
	}
	fixed, _ := s.pair(bend())
	s.execute(s.dir, program, "register", "-fixed", "fixed.csv", "-moving", "moving.csv", "-out", "out.csv")
	s.near("the error", synth.RMSE(s.numbers("out.csv", ""), fixed), 0, 0.01)
}
