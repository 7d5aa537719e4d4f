using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace CupsBrowsed.Printing;

/// <summary>Versioned JSON files that are replaced whole, and never read or written through a symbolic link.</summary>
public static class StoredFile
{
    public const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    public const UnixFileMode Public = Private | UnixFileMode.GroupRead | UnixFileMode.OtherRead;

    /// <summary>Null when the file does not exist.</summary>
    /// <exception cref="InvalidDataException">It is damaged, or of a later version.</exception>
    public static T? Read<T>(string path, JsonTypeInfo<T> shape, int latestVersion, int maxBytes)
        where T : class => ReadBytes(path, maxBytes) is { } bytes ? Decode(bytes, shape, latestVersion) : null;

    /// <summary>Null when the file does not exist.</summary>
    /// <exception cref="InvalidDataException">It is no regular file, is empty, or is too large.</exception>
    public static byte[]? ReadBytes(string path, int maxBytes)
    {
        var file = new FileInfo(path);
        if (!file.Exists)
        {
            return Directory.Exists(path) ? throw new InvalidDataException("it is a folder") : null;
        }

        // A FIFO or a device has no length, and opening it could block for ever.
        var fault = file switch
        {
            { LinkTarget: not null } => "it is a symbolic link",
            { Length: 0 } => "it is empty",
            _ when file.Length > maxBytes => $"it is larger than {maxBytes} bytes",
            _ => null,
        };
        try
        {
            return fault is null ? File.ReadAllBytes(path) : throw new InvalidDataException(fault);
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }

    /// <exception cref="InvalidDataException">It is damaged, or of a later version.</exception>
    public static T Decode<T>(byte[] content, JsonTypeInfo<T> shape, int latestVersion) =>
        Decode(content, json => JsonSerializer.Deserialize(json, shape)!, latestVersion);

    internal static T Decode<T>(byte[] content, Func<byte[], T> read, int latestVersion)
    {
        try
        {
            var version = VersionOf(content);
            return version < 1 || version > latestVersion
                ? throw new InvalidDataException(
                    $"its format version is {version}, and this release reads up to {latestVersion}"
                )
                : read(content);
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidOperationException
                        or ArgumentException
                        or FormatException
                        or OverflowException
            )
        {
            throw new InvalidDataException($"it is damaged ({error.Message})", error);
        }
    }

    /// <summary>Readers see the old content or the new, never a part.</summary>
    /// <param name="path">The file, whose folder must exist.</param>
    /// <param name="content">Its new content.</param>
    /// <param name="mode">Its permissions, whatever the umask.</param>
    /// <param name="durable">Wait for the disk, for what cannot be made again after a power cut.</param>
    public static void Replace(string path, ReadOnlySpan<byte> content, UnixFileMode mode, bool durable)
    {
        var temporary = path + ".new";
        try
        {
            // Exclusive creation follows no link, and renaming replaces a link instead of its target.
            File.Delete(temporary);
            using (
                var file = new FileStream(
                    temporary,
                    new FileStreamOptions
                    {
                        Mode = FileMode.CreateNew,
                        Access = FileAccess.Write,
                        BufferSize = 0,
                        UnixCreateMode = Private,
                    }
                )
            )
            {
                file.Write(content);
                File.SetUnixFileMode(file.SafeFileHandle, mode);
                file.Flush(durable);
            }

            File.Move(temporary, path, overwrite: true);
        }
        catch (IOException) when (File.Exists(temporary))
        {
            File.Delete(temporary);
            throw;
        }
    }

    private static int VersionOf(ReadOnlySpan<byte> json)
    {
        var reader = new Utf8JsonReader(json);
        while (reader.Read())
        {
            if (
                reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 }
                && reader.ValueTextEquals("version"u8)
                && reader.Read()
                && reader.TryGetInt32(out var version)
            )
            {
                return version;
            }
        }

        throw new InvalidDataException("it names no format version");
    }
}
