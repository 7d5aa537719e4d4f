namespace CupsBrowsed.Daemon.Platform.Network;

internal interface INetwork
{
    /// <summary>
    /// Links or addresses changed, or the machine woke up. Raised on any thread, after <see cref="Current"/> is
    /// updated.
    /// </summary>
    event Action? Changed;

    NetworkView Current { get; }
}
