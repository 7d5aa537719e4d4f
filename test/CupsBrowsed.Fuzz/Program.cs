using CupsBrowsed.Fuzz;
using SharpFuzz;

// run.sh is the way in. Only "replay" is of use by hand.
switch (args)
{
    case ["instrument", .. var assemblies]:
        foreach (var assembly in assemblies)
        {
            Fuzzer.Instrument(
                assembly,
                type => type.StartsWith("CupsBrowsed.", StringComparison.Ordinal),
                Options.Value
            );
        }

        return 0;
    case ["seed", var target, var folder]:
        foreach (var (index, seed) in Seeds.For(target).Index())
        {
            File.WriteAllBytes(Path.Combine(folder, $"seed-{index}"), seed);
        }

        return 0;
    case ["fuzz", var target]:
        Fuzzer.OutOfProcess.Run(input =>
        {
            using var bytes = new MemoryStream();
            input.CopyTo(bytes);
            Targets.Run(target, bytes.ToArray());
        });
        return 0;
    case ["replay", var target, .. var files]:
        Array.ForEach(files, file => Targets.Run(target, File.ReadAllBytes(file)));
        return 0;
    default:
        Console.Error.WriteLine("Usage: CupsBrowsed.Fuzz replay TARGET FILE...");
        return 2;
}
