using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>The cupsd that we serve.</summary>
internal interface ILocalCups
{
    /// <summary>A queue was added, changed or removed, or cupsd came back. Raised on any thread.</summary>
    event Action? QueuesChanged;

    /// <exception cref="IppException">There was no reply.</exception>
    Task<IppMessage> SendAsync(IppMessage request, CancellationToken cancel);
}
