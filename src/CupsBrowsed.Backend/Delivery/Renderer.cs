using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend;

/// <summary>
/// Converts ahead of sending. A printer then gets the document with its length and without pauses: some cannot read
/// chunks, and some give up on a job whose data is slow to come.
/// </summary>
internal sealed class Renderer(Invocation job, string documentPath, StatusChannel status, long aheadBytes = 64 << 20)
    : IDisposable
{
    private SpoolFile? output;
    private object? outputKey;

    /// <param name="plan">What to make.</param>
    /// <param name="key">Equal for equal plans, so that a second try needs no second conversion.</param>
    /// <param name="whole">Render all of it first, however long it is.</param>
    /// <param name="cancel">Ends the filters.</param>
    /// <exception cref="ConversionException">A filter failed.</exception>
    public async Task<Stream> OpenAsync(PrintPlan plan, object key, bool whole, CancellationToken cancel)
    {
        if (output is not null && key.Equals(outputKey))
        {
            return output.OpenRead();
        }

        Dispose();
        var converted = await new Converter(status.Debug).OpenAsync(plan, documentPath, job.User, job.Title, cancel);
        if (converted.CanSeek)
        {
            return converted;
        }

        try
        {
            output = SpoolFile.Create(job.TemporaryDirectory);
            if (!await output.AppendAsync(converted, whole ? long.MaxValue : aheadBytes, cancel))
            {
                return new PartlyRendered(output.OpenRead(), converted);
            }
        }
        catch
        {
            await converted.DisposeAsync();
            throw;
        }

        await converted.DisposeAsync();
        outputKey = key;
        return output.OpenRead();
    }

    public void Dispose()
    {
        output?.Dispose();
        (output, outputKey) = (null, null);
    }
}
