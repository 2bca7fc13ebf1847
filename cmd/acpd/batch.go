package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/acpd-go/acpd/cmd/acpd/internal/study"
	"github.com/acpd-go/acpd/pointio"
)

const (
	nameMark      = "{name}" // in a path, it stands for the specimen's name
	thumbnailName = "thumbnail.svg"
)

// batchJob registers one template to many specimens. In its settings, the
// outputs are names within a specimen's folder.
type batchJob struct {
	*job
	settings
	outDir  file
	carried []*file
	paths   []string

	dir         *study.Dir
	fingerprint string   // of all that the specimens share
	warned      []string // of the shared files, once for all specimens
}

func defineBatch(f *flags, j *job) func(context.Context) error {
	b := &batchJob{job: j}
	f.operands, f.lists = &b.paths, []string{"carry"}
	f.section("Sets")
	f.file(&b.moving, "-moving TEMPLATE", reads|required|ofPoints, "the set to move onto each FIXED file")
	f.value("-carry FILE", "landmarks or a mesh to carry along; may be repeated", func(path string) error {
		b.carried = append(b.carried, &file{flag: "-carry", path: path, use: reads | ofPoints})
		return nil
	})
	f.file(&b.outDir, "-out-dir DIR", required, "gets a folder for each specimen, summary.csv and\nindex.html; unchanged specimens are skipped")
	b.defineFit(f, j)
	f.section("Output, by its name in each specimen's folder")
	f.file(&b.out, "-out O", writes|ofPoints, "the template, registered (registered.EXT)")
	b.defineExtras(f, j)
	f.help.WriteString("\nIn -fixed-landmarks and -truth, " + nameMark + " stands for the specimen's name.\n")

	return func(ctx context.Context) error {
		if err := b.check(j.console); err != nil {
			return err
		}
		specimens, err := b.listSpecimens()
		if err != nil {
			return err
		}
		if err := b.nameOutputs(); err != nil {
			return err
		}
		if err := b.checkShared(f); err != nil {
			return err
		}
		if err := b.spareInputs(specimens); err != nil {
			return err
		}
		if b.dir, err = study.Open(b.outDir.path); err != nil {
			return b.outDir.failed(err)
		}
		return b.run(ctx, specimens)
	}
}

// splitName returns a file's name less its extension, and that extension.
func splitName(path string) (name, extension string) {
	name = filepath.Base(path)
	n := len(filepath.Ext(name))
	if format, err := pointio.FormatOf(name); err == nil && n > 0 {
		n = len(format) + 1 // it may have two parts
	}
	return name[:len(name)-n], name[len(name)-n:]
}

// listSpecimens refuses names that collide, also on systems that ignore case.
func (b *batchJob) listSpecimens() (specimens []specimen, err error) {
	if len(b.paths) == 0 {
		return nil, misuse("no specimens given: list their files after the flags")
	}
	taken := map[string]string{}
	for _, path := range b.paths {
		name, _ := splitName(path)
		if path == "-" {
			return nil, misuse("a batch cannot read a specimen from standard input")
		} else if err := study.CheckName(name); err != nil {
			return nil, misuse("%s: %v; rename the file", path, err)
		} else if other, ok := taken[strings.ToLower(name)]; ok {
			return nil, misuse("the names of %s and %s collide: both would go to %s; rename one", other, path, filepath.Join(b.outDir.path, name))
		}
		taken[strings.ToLower(name)] = path
		specimens = append(specimens, b.specimen(name, path))
	}
	return specimens, nil
}

// outputFiles lists the flags that name a registration's outputs.
func (s *settings) outputFiles() []*file {
	return []*file{&s.out, &s.transform, &s.report, &s.plot, &s.matches, &s.trace}
}

// nameOutputs gives the outputs their default names, and checks that each has its own.
func (b *batchJob) nameOutputs() error {
	if err := b.moving.checkStored(); err != nil {
		return err
	}
	_, extension := splitName(b.moving.path)
	b.out.path = cmp.Or(b.out.path, "registered"+extension)
	b.transform.path = cmp.Or(b.transform.path, "transform.json")
	b.report.path = cmp.Or(b.report.path, "report.json")
	b.plot.path = cmp.Or(b.plot.path, "fit.svg")

	taken := map[string]string{study.RecordName: "the batch's own record", thumbnailName: "the thumbnail"}
	for _, f := range slices.Concat(b.outputFiles(), b.carried) {
		name := f.path
		if !f.given() {
			continue
		} else if f.use&reads != 0 {
			name = filepath.Base(name)
		} else if !study.IsPlainName(name) || name == "-" {
			return misuse("%v: in a batch this is a plain name, for a file in each specimen's folder", f)
		}
		if other, ok := taken[strings.ToLower(name)]; ok {
			return misuse("%s and %v would both be %s in each specimen's folder; rename one", other, f, name)
		}
		taken[strings.ToLower(name)] = f.String()
	}
	return b.out.findFormat(false)
}

// checkStored accepts an input that can be read more than once.
func (f *file) checkStored() error {
	if info, err := os.Stat(f.path); f.path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular() {
		return misuse("%v: a batch reads its files more than once, so it takes no stream", f)
	}
	return f.checkInput()
}

// sharedInputs lists the files that every specimen reads.
func (b *batchJob) sharedInputs() []*file {
	inputs := append([]*file{&b.moving, &b.movingLandmarks}, b.carried...)
	for _, f := range []*file{&b.fixedLandmarks, &b.truth} {
		if !strings.Contains(f.path, nameMark) {
			inputs = append(inputs, f)
		}
	}
	return slices.DeleteFunc(inputs, func(f *file) bool { return !f.given() })
}

// checkShared refuses once what would make every specimen fail, and takes the
// fingerprint of the shared files and of the flags that bear on the results.
func (b *batchJob) checkShared(f *flags) error {
	var parts []string
	for _, in := range b.sharedInputs() {
		digest, err := in.digest()
		if err != nil {
			return err
		}
		parts = append(parts, digest)
	}
	for _, in := range b.carried {
		parts = append(parts, filepath.Base(in.path))
	}
	for _, out := range b.outputFiles() {
		parts = append(parts, out.path)
	}
	idle := []string{"-carry", "-threads", "-quiet", "-strict"}
	for _, file := range f.files {
		idle = append(idle, file.flag)
	}
	for _, name := range f.names() {
		if values := f.given[name[1:]]; len(values) > 0 && !slices.Contains(idle, name) {
			parts = append(parts, name, values[len(values)-1])
		}
	}
	b.fingerprint = study.Fingerprint(parts...)
	return b.readShared()
}

func (b *batchJob) readShared() error {
	c := &console{quiet: true, keep: func(warning string) {
		b.warn("%s", warning)
		b.warned = append(b.warned, warning)
	}}
	r := &registerJob{&job{console: c, threads: b.threads}, b.settings}
	template := side{columns: cmp.Or(b.movingColumns, b.columns)}
	cloud, err := r.readMoving(&template)
	if err != nil {
		return err
	}
	if _, err := cloud.Check(b.out.format); err != nil {
		return fmt.Errorf("%v: %w", &b.out, err)
	}
	if b.movingLandmarks.given() {
		if _, err := r.readCompanion(new(inputs), &b.movingLandmarks, template); err != nil {
			return err
		}
	}
	for _, in := range b.carried {
		if _, err := r.readCarried(in, template); err != nil {
			return err
		}
	}
	return nil
}

// digest checks an input, and returns a text that stands for its use and contents.
func (f *file) digest() (string, error) {
	if err := f.checkStored(); err != nil {
		return "", err
	}
	digest, err := study.Digest(f.path)
	if err != nil {
		return "", f.failed(err)
	}
	return fmt.Sprint(f.flag, " ", f.format, " ", digest), nil
}

// spareInputs refuses a batch that would overwrite one of its inputs.
func (b *batchJob) spareInputs(specimens []specimen) error {
	names, inputs := map[string]bool{}, b.sharedInputs()
	for i := range specimens {
		names[specimens[i].name] = true
		inputs = append(inputs, specimens[i].inputs()...)
	}
	for _, in := range inputs {
		if study.Replaces(b.outDir.path, names, in.path) {
			return misuse("%v would overwrite the input %s", &b.outDir, in.path)
		}
	}
	return nil
}

// A registration takes about baseBytes, and bytesPerByte for each in its files.
// Those under way together stay under batchBytes.
const (
	baseBytes    = 24 << 20
	bytesPerByte = 6
	batchBytes   = 1 << 30
)

func estimateBytes(files []*file) (bytes int64) {
	for _, f := range files {
		if info, err := os.Stat(f.path); err == nil {
			bytes += bytesPerByte * info.Size()
		}
	}
	return bytes
}

func (b *batchJob) run(ctx context.Context, specimens []specimen) error {
	b.tidiesUp.Store(true)
	threads := runtime.GOMAXPROCS(0)
	if b.threads > 0 && b.threads < threads {
		// The last specimens are given more threads while others still run.
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(b.threads))
		threads = b.threads
	}
	shared := baseBytes + estimateBytes(b.sharedInputs())
	costs := make([]int64, len(specimens))
	for i := range specimens {
		costs[i] = shared + estimateBytes(specimens[i].inputs())
	}
	t := newTally(b.console, b.dir, len(specimens))
	interrupted := study.Run(ctx, threads, batchBytes, costs, func(i, threads int) {
		t.begin()
		if record, skipped := b.process(ctx, specimens[i], threads); ctx.Err() == nil {
			t.add(record, skipped)
		}
	}) != nil
	if err := b.dir.Close(); err != nil {
		return err
	}
	if interrupted {
		return errors.New("interrupted; the finished specimens are kept, and the same command resumes")
	}
	return t.conclude(b.outDir.path, b.strict)
}
