using CupsBrowsed.Backend.Cupsd;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Conversion;

/// <summary>
/// Opens a document in the form that a member needs. A long one is sent as it is made. A short one, or one for a
/// printer that cannot read chunks, is converted first, so that its length is known.
/// </summary>
internal sealed class DocumentPreparer(
    Invocation job,
    string documentPath,
    StatusChannel status,
    long aheadBytes = 64 << 10
) : IDisposable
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
        var converted = await new Converter(status.Debug) { JobId = job.JobId }.OpenAsync(
            plan,
            documentPath,
            job.User,
            job.Title,
            cancel
        );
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
