using System.Collections.Concurrent;
using System.Text;
using CupsBrowsed.Backend.Conversion;
using CupsBrowsed.Backend.Conversion.Raster;
using CupsBrowsed.Lab;
using CupsBrowsed.Printing;

namespace CupsBrowsed.UnitTests.Conversion;

/// <summary>Converts in a folder of its own, with the system's filters until a test brings others.</summary>
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public abstract class ConversionTest
{
    private Dictionary<string, string> environment = [];

    protected string Folder { get; } = Directory.CreateTempSubdirectory("conversion-").FullName;

    protected ConcurrentQueue<string> Log { get; } = [];

    protected int MostRenderers { get; set; } = 2;

    protected int PagesEachRun { get; set; } = RasterRenderer.UsualPagesEachRun;

    /// <summary>The conversion starts before the document is there.</summary>
    protected bool ArrivesLate { get; set; }

    [TearDown]
    public void RemoveFolder() => Directory.Delete(Folder, recursive: true);

    protected InstalledFilters Installed() => new(environment.GetValueOrDefault);

    /// <summary>Replaces the system's MIME tables, and its filters by shell scripts.</summary>
    protected void UseFilters(string table, string script, params string[] names)
    {
        environment = new[] { "CUPS_SERVERBIN", "CUPS_DATADIR", "CUPS_SERVERROOT" }.ToDictionary(
            name => name,
            _ => Folder
        );
        environment["PATH"] = Path.Combine(Folder, "filter");
        File.WriteAllText(
            Path.Combine(Directory.CreateDirectory(Path.Combine(Folder, "mime")).FullName, "a.convs"),
            table
        );

        // Written by another process: a descriptor of ours, open while a parallel test forks, would make them "text file busy".
        const string Install = "mkdir -p \"$0\" && cd \"$0\" && cat >script && for name; do install script $name; done";
        var text = Encoding.ASCII.GetBytes($"#!/bin/sh\n{script}\n");
        new Command(["sh", "-c", Install, Path.Combine(Folder, "filter"), .. names]) { Input = text }.Run();
    }

    protected async Task<Stream> OpenAsync(PrintPlan plan, byte[] document, CancellationToken cancel = default)
    {
        var path = Path.Combine(Folder, "document");
        await File.WriteAllBytesAsync(path, document, cancel);
        var converter = new Converter(Log.Enqueue)
        {
            Installed = Installed,
            MostRenderers = () => MostRenderers,
            PagesEachRun = PagesEachRun,
        };
        var arrival = new TaskCompletionSource<string>();
        var opening = converter.OpenAsync(
            plan,
            ArrivesLate ? arrival.Task : Task.FromResult(path),
            "user",
            "title",
            cancel
        );
        arrival.SetResult(path);
        return await opening;
    }

    protected async Task<byte[]> ConvertAsync(PrintPlan plan, byte[] document, CancellationToken cancel = default)
    {
        await using var stream = await OpenAsync(plan, document, cancel);
        var result = new MemoryStream();
        await stream.CopyToAsync(result, cancel);
        return result.ToArray();
    }
}
