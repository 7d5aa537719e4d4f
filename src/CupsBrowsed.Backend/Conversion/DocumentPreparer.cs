using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>
/// Opens a document in the form that a member needs, and converts it only once for tries that need the same. It is sent
/// as it is made, but for a printer that cannot read chunks.
/// </summary>
internal sealed class DocumentPreparer(Invocation job, StatusChannel status) : IDisposable
{
    /// <summary>A document that ends within this goes with its length, which old printers prefer.</summary>
    private const int AheadBytes = 64 * 1024;

    private (Rendering?, int Repeats) form;
    private TaskCompletionSource<string> path = new();
    private RunningConversion? conversion;
    private SpoolFile? whole;

    /// <summary>Starts the filters, unless they have made that form of the document, or are still at it.</summary>
    /// <param name="plan">What to make.</param>
    /// <param name="documentPath">Of what. Null while it is still coming in.</param>
    /// <param name="cancel">The job's, which ends the filters.</param>
    public void Start(PrintPlan plan, string? documentPath, CancellationToken cancel)
    {
        // Only a renderer is worth loading ahead.
        if (documentPath is null && plan.Rendering?.Raster is null)
        {
            return;
        }

        var isOfUse =
            form == (plan.Rendering, plan.Repeats) && (whole is not null || conversion is { CanRestart: true });
        var isOfAnother = path.Task.IsCompleted && path.Task.Result != documentPath;
        if (!isOfUse || isOfAnother)
        {
            Dispose();
            (form, path) = ((plan.Rendering, plan.Repeats), new());
        }

        if (documentPath is not null)
        {
            path.TrySetResult(documentPath);
        }

        var converter = new Converter(status.Debug) { JobId = job.JobId };
        conversion ??= new RunningConversion(
            stop => converter.OpenAsync(plan, path.Task, job.User, job.Title, stop),
            cancel
        );
    }

    /// <param name="plan">What to make.</param>
    /// <param name="documentPath">Of what.</param>
    /// <param name="needsLength">Render all of it first, however long it is.</param>
    /// <param name="cancel">The job's, which ends the filters.</param>
    /// <exception cref="ConversionException">A filter failed.</exception>
    public async Task<Stream> OpenAsync(PrintPlan plan, string documentPath, bool needsLength, CancellationToken cancel)
    {
        Start(plan, documentPath, cancel);
        if (whole is not null)
        {
            return whole.OpenRead();
        }

        // Printers of these two raster formats are made to be streamed to, and start on a page before its end.
        var stream = await conversion!.OpenAsync(plan.Rendering?.Raster is null ? AheadBytes : 0, cancel);
        if (stream.CanSeek || !needsLength)
        {
            return stream;
        }

        await using (stream)
        {
            whole = await SpoolAsync(stream, cancel);
            return whole.OpenRead();
        }
    }

    public void Dispose()
    {
        conversion?.Dispose();
        whole?.Dispose();
        (conversion, whole) = (null, null);
    }

    private async Task<SpoolFile> SpoolAsync(Stream stream, CancellationToken cancel)
    {
        var file = SpoolFile.Create(job.TemporaryDirectory);
        try
        {
            await file.AppendAsync(stream, long.MaxValue, cancel);
            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
