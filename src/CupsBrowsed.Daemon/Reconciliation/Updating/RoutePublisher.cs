using System.Collections.Concurrent;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>Writes the route files. They are compared with the disk, so one that was lost or damaged comes back.</summary>
internal sealed class RoutePublisher(IStateFiles files)
{
    /// <summary>A hash of each route as published, which spares decoding a file that is unchanged.</summary>
    private readonly ConcurrentDictionary<StateFile, int> published = [];

    public void Publish(Route route)
    {
        var content = RouteFile.Encode(route);
        var file = FileFor(route.Queue);
        published[file] = HashOf(content);
        try
        {
            if (files.Read(file).AsSpan().SequenceEqual(content))
            {
                return;
            }
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            // Nothing in a route is the user's, so it is simply replaced.
        }

        files.Write(file, content, durable: false);
    }

    /// <summary>Writes it whatever is in its place.</summary>
    public void Replace(Route route) => files.Write(FileFor(route.Queue), RouteFile.Encode(route), durable: false);

    public bool HasSoundRoute(string queue)
    {
        var file = FileFor(queue);
        try
        {
            var content = files.Read(file);
            var isUnchanged =
                content is not null && published.TryGetValue(file, out var hash) && hash == HashOf(content);
            return isUnchanged || Read(queue) is not null;
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            return false;
        }
    }

    /// <summary>Like <see cref="Read"/>, and also null for a file that may not be read.</summary>
    public Route? ReadIfPossible(string queue)
    {
        try
        {
            return Read(queue);
        }
        catch (IOException)
        {
            return null;
        }
    }

    /// <summary>Null when there is none that can be read.</summary>
    public Route? Read(string queue)
    {
        try
        {
            return files.Read(FileFor(queue)) is { } content ? RouteFile.Decode(content) : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    public void Withdraw(string queue)
    {
        published.TryRemove(FileFor(queue), out _);
        files.Delete(FileFor(queue));
    }

    private static int HashOf(byte[] content)
    {
        var hash = new HashCode();
        hash.AddBytes(content);
        return hash.ToHashCode();
    }

    private static StateFile FileFor(string queue) => new(StateFile.Routes, StateDirectory.FileNameFor(queue));
}
