package pointio

import (
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/acpd-go/acpd/pointio/internal/emit"
	"github.com/acpd-go/acpd/pointio/internal/model"
	"github.com/acpd-go/acpd/pointio/internal/phrase"
)

// WriteOptions are the settings of [Cloud.Write]. The zero value works.
type WriteOptions struct {
	// Threads limits the goroutines at work. Below 1 it means GOMAXPROCS.
	Threads int
}

// Check returns what [Cloud.Write] would for the present coordinates, without
// writing: warnings for what the format cannot hold, or an error if it cannot
// hold the cloud at all. The messages do not name the output.
func (c *Cloud) Check(format Format) (warnings []string, err error) {
	p, err := c.plan(format)
	if err != nil {
		return nil, err
	}
	return p.Warnings, nil
}

// Write writes the cloud with everything that the format can hold, and returns
// warnings for the rest. It buffers its own output.
func (c *Cloud) Write(w io.Writer, format Format, opts WriteOptions) (warnings []string, err error) {
	p, err := c.plan(format)
	if err != nil {
		return nil, err
	}
	if _, packed := format.plain(); packed {
		z := gzip.NewWriter(w)
		err = cmp.Or(p.Print(z, opts.Threads), z.Close())
	} else {
		err = p.Print(w, opts.Threads)
	}
	if err != nil {
		return nil, err
	}
	return p.Warnings, nil
}

func (c *Cloud) plan(format Format) (*emit.Plan, error) {
	format, _ = format.plain()
	p := &emit.Plan{Contents: &c.all, Target: string(format)}
	name := strings.ToUpper(string(format))
	codec, err := format.codec()
	switch {
	case err != nil:
	case len(p.Coords) == 0:
		err = errors.New("no points to write")
	case p.Dim > codec.maxDim:
		err = fmt.Errorf("%s cannot hold points in %d dimensions; a table such as .csv can", name, p.Dim)
	default:
		err = codec.write(p)
	}
	if p.Frame == model.RAS && !p.StatesFrame {
		p.Warnf("%s cannot say that the points are in RAS, and a file that states no frame counts as LPS", name)
	}
	if len(p.Lost) > 0 {
		p.Warnf("%s cannot hold, and so leaves out, %s", name, phrase.Listed(p.Lost))
	}
	return p, err
}
