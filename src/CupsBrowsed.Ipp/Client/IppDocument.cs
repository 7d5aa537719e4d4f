namespace CupsBrowsed.Ipp;

/// <summary>The data that follows a request, streamed from its current position and never held in memory.</summary>
/// <param name="content">With a seekable stream the request has a Content-Length and can be repeated after a challenge.</param>
public sealed class IppDocument(Stream content)
{
    private readonly long start = content.CanSeek ? content.Position : 0;

    /// <summary>Bytes handed to the connection by the latest attempt.</summary>
    public long BytesSent { get; internal set; }

    /// <summary>
    /// Whether the latest attempt handed over all of it, so that the server may have the job even without a reply.
    /// </summary>
    public bool SentWhole { get; internal set; }

    internal Stream Content => content;

    internal long? Length => content.CanSeek ? content.Length - start : null;

    internal bool CanRestart => content.CanSeek || BytesSent == 0;

    /// <summary>The failure of the source, kept apart from failures of the connection.</summary>
    internal Exception? ReadError { get; set; }

    internal void Restart()
    {
        if (content.CanSeek)
        {
            content.Position = start;
        }

        BytesSent = 0;
        SentWhole = false;
    }
}
